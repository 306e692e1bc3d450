//! What can be checked without NuSMV. `tests/peers` gives the files to NuSMV itself.

use saftool_frontend::failure_modes::{ModeId, Selection, failure_modes};
use saftool_testkit::Sample;

use super::*;
use crate::terms::tests::listed_values;

const SPARE: &str = "block Spare
    Boolean down, covered (init = false);
    event failure (delay = exponential(0.1));
    event cover (delay = Dirac(0));
    observer Boolean hazard = down;
    transition failure: not down -> down := true; cover: down and not covered -> covered := true;
end";

fn assert_lines(transient: bool, sets: Option<Vec<Vec<ModeId>>>, lines: &[&str]) {
    let Sample { model: spare, mut hazard, .. } = Sample::read(SPARE).unwrap();
    hazard.transient = transient;
    let modes = failure_modes(&spare, &Selection::default()).unwrap();
    let critical = sets.map(|sets| CriticalSets { modes, sets, max_order: None });
    let explored = Explored { model: &spare, values: &listed_values(&spare), hazard: &hazard };
    let text = model(explored, &Title::default(), critical.as_ref(), &Budget::default()).unwrap();
    for line in lines {
        assert!(text.lines().any(|found| found.trim() == *line), "{line} is not in\n{text}");
    }
}

#[test]
fn delayed_events_and_the_hazard_wait_for_a_stable_state() {
    let stable = "stable := !(down & (!covered));";
    assert_lines(false, None, &[stable, "event = failure : stable & (!down);", "hazard := stable & down;"]);
    assert_lines(true, None, &["hazard := down;", "INVARSPEC !hazard;"]);
}

#[test]
fn each_set_and_the_lack_of_others_get_a_formula() {
    let lines =
        ["CTLSPEC EF (hazard & failure_occurred & (failures = 1));", "CTLSPEC AG (hazard -> failure_occurred);"];
    assert_lines(false, Some(vec![vec![ModeId(0)]]), &lines);
    assert_lines(false, Some(Vec::new()), &["CTLSPEC AG (hazard -> FALSE);"]);
}
