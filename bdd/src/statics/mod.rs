//! Static models, whose hazard is a Boolean function of independent events.
