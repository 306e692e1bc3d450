//! Reads SAML.
