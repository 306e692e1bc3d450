//! Safety analysis of AltaRica 3.0, SAML and GTS models.
