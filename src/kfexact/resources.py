"""Where the paper's claims, the built-in families and the certificates are kept."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries the folder inside the package; a checkout keeps it at the top level.
PROOFS = _PACKAGE / "proofs" if (_PACKAGE / "proofs").is_dir() else _PACKAGE.parents[1] / "proofs"
CERTIFICATES = PROOFS / "certificates"


def paper_files() -> list[Path]:
    """The claim files of the paper, in the order in which they are reported."""
    return sorted(PROOFS.glob("*.claims.toml"))


def family_files() -> dict[str, Path]:
    """The built-in families by name, the paper's first."""
    paths = sorted((PROOFS / "families").glob("*.family.toml"))
    named = {path.name.removesuffix(".family.toml"): path for path in paths}
    return {"kalman": named.pop("kalman"), **named}
