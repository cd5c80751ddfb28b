"""An exact proof-checker for Kalman-filter restless bandit indexability."""
