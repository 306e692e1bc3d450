//! From bytes to a model: decoding, telling the language, and the options that name parts of it.
