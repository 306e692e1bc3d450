//! `saftool check`, `saftool info` and `saftool minimize`.

use crate::support::{Scratch, json, saftool, saftool_with_input};

#[test]
fn check_counts_the_parts_and_explores_nothing() {
    saftool("check tests/models/retry.alt")
        .exits(0)
        .prints("Retry is well formed: 1 state variable, 0 flows, 5 events");
    saftool("check tests/models/faulty/endless.alt").exits(0);
    saftool_with_input("check -", "class Unit Boolean up (init = true); end").exits(0).prints("1 class and no block");
}

#[test]
fn check_applies_the_options() {
    saftool("check tests/models/cooling.alt --hazard noCoolent").exits(1).complains("did you mean `noCoolant`");
    saftool("check tests/models/cooling.alt --delay 'flod=Dirac(1)'").exits(1).complains("`flood`");
    saftool("check tests/models/cooling.alt --nominal flod").exits(1).complains("`flood`");
    saftool("check tests/models/cooling.alt --inject absent.toml").exits(1).complains("absent.toml");
}

#[test]
fn info_names_the_hazard_and_the_parameters() {
    saftool("info tests/models/cooling.alt").exits(0).prints("Cooling has 28 reachable states").prints("Spare.P.gamma");
    let info = json("info tests/models/cooling.alt");
    assert_eq!((&info["states"], &info["model"]["hazard"]), (&"28".into(), &"noCoolant".into()));
    assert_eq!(json("info tests/models/pumps.saml")["model"]["time"], "discrete");
}

#[test]
fn info_needs_no_hazard() {
    assert!(json("info tests/models/watchdog.alt")["model"]["hazard"].is_null());
}

#[test]
fn leaving_a_range_is_an_error() {
    saftool("info tests/models/faulty/endless.alt --range count=0..5").exits(1).complains("count");
}

#[test]
fn identical_units_lump_unless_their_labels_are_kept() {
    let scratch = Scratch::new();
    let model = scratch.write(
        "votes.alt",
        "class Unit Boolean down (init = false); event failure (delay = exponential(1));
           transition failure: not down -> down := true; end
         block Votes Unit A, B, C, D; observer Boolean hazard = #(A.down, B.down, C.down, D.down) >= 3; end",
    );
    let lumped = json(&format!("minimize {model}"));
    assert_eq!((&lumped["blocks"], &lumped["transitions"]), (&4.into(), &3.into()));
    assert_eq!(json(&format!("minimize {model} --keep-labels"))["blocks"], 1 + 4 + 6 + 1);
    saftool(&format!("minimize {model}")).exits(0).prints("The quotient for hazard has 4 blocks and 3 transitions");
}
