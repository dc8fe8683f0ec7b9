"""Single sign-on with OpenID Connect. Loaded only when a provider is configured."""
