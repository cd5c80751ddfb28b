"""python -m kfexact"""

from kfexact.cli import main

if __name__ == "__main__":
    main()
