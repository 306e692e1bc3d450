//! Static models, where each event happens at most once and independently.

use saftool_frontend::model::{Hazard, Model};
use saftool_frontend::{Budget, Result};
use saftool_markov::{Question, Solution};

/// The exact probability of the hazard, or `None` if the model is not static, or if reaching the
/// hazard within a bound is not the same as being in it at the bound.
pub fn probability(_: &Model, _: &Hazard, _: &Question, _: &Budget) -> Result<Option<Solution>> {
    Ok(None)
}
