//! Random SAML models, and a naive interpreter and solver for synchronous models.
