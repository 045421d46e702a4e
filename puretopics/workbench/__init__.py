"""The report's page, made live on a workspace. Its routes are private: only its own page may rely on them."""
