//! SAML files.
