from core.installing import install, weights

__all__ = ["install", "weights"]
