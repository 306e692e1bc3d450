//! Chapters 7 and 10: attributes, composition, inheritance, aggregation and cloning.

use super::*;

const UNIT: &str = "class Unit parameter Integer n = 1; Integer v (init = n); end ";

#[track_caller]
fn with_unit(text: &str) -> Vec<String> {
    variables(&model(&format!("{UNIT}{text}")))
}

#[test]
fn instances_are_prefixed_and_share_their_attributes() {
    assert_eq!(with_unit("block B Unit a, b (n = 2); block C Unit c; end end"), ["a.v = 2", "b.v = 2", "C.c.v = 1"]);
}

#[test]
fn the_outermost_override_holds() {
    let pair = "class Pair Unit a (n = 2); Unit b (v.init = 3); end";
    assert_eq!(
        with_unit(&format!("{pair} block B Pair p; Pair q (a.n = 4, b.v.init = 5); end")),
        ["p.a.v = 2", "p.b.v = 3", "q.a.v = 4", "q.b.v = 5"]
    );
}

#[test]
fn an_override_is_read_where_it_is_written() {
    assert_eq!(
        with_unit("block B parameter Integer n = 7; Unit a (n = n); Unit b (v.init = n); end"),
        ["a.v = 7", "b.v = 7"]
    );
    assert_eq!(with_unit("block B Unit a (v.init = n + 1); end"), ["a.v = 2"]);
}

#[test]
fn an_override_must_name_a_parameter_or_an_attribute() {
    refused(&format!("{UNIT} block B Unit a (m = 2); end"), &["cannot find `m`"]);
    refused(&format!("{UNIT} block B Unit a (v = 2); end"), &["`v` is a variable", "`v.init`"]);
    refused(&format!("{UNIT} block B Unit a (n = true); end"), &["expected `Integer`"]);
}

#[test]
fn a_variable_has_init_or_reset() {
    refused("block B Boolean v; end", &["`v` has no value to start from"]);
    refused("block B Boolean v (init = true, reset = true); end", &["not both"]);
    refused("block B Boolean v (init = true, init = false); end", &["`init` is given twice"]);
    refused("block B state Boolean v (reset = true); end", &["takes `init`"]);
    refused("block B Boolean v (init = true); Boolean w (init = v); end", &["reads the variable `v`"]);
    assert_eq!(variables(&model("class C Boolean v; end block B C c (v.init = true); end")), ["c.v = true"]);
}

#[test]
fn attributes_of_other_tools_are_ignored_but_slips_are_pointed_out() {
    assert_eq!(
        warnings("block B Boolean f (reset = false, mode = IN, unit = kg); event e (priority = 2); end"),
        [""; 0]
    );
    assert!(warnings("block B event e (dealy = exponential(1)); end")[0].contains("`dealy`"));
    assert!(warnings("class C event e; end block B C c (e.init = 1); end")[0].contains("`init`"));
}

#[test]
fn inherited_members_have_no_prefix() {
    assert_eq!(
        with_unit("class D Integer w (init = n + 1); extends Unit (n = 5); end block B extends D; D d (n = 8); end"),
        ["v = 5", "w = 6", "d.v = 8", "d.w = 9"]
    );
}

#[test]
fn a_class_inherited_by_two_routes_is_there_once() {
    let model = model(
        "class A event e; transition e: true -> skip; end class L extends A; end class R extends A; end block B extends L; extends R; end",
    );
    assert_eq!(transitions(&model).len(), 1);
}

#[test]
fn names_are_unique_except_to_override() {
    refused("block B Boolean x (init = true); event x; end", &["`x` is declared twice", "first declared here"]);
    refused("block B event x, x; end", &["`x` is declared twice"]);
    refused("class C end class C end block B end", &["`C` is declared twice"]);
    refused(&format!("{UNIT} block B extends Unit; parameter Real n = 2; end"), &["`n` is declared twice"]);
    let again = format!("{UNIT} block B extends Unit; parameter Integer n = 2; Unit u; parameter Integer u.n = 3; end");
    assert_eq!(variables(&model(&again)), ["v = 2", "u.v = 3"]);
    assert_eq!(warnings(&again).len(), 1);
}

#[test]
fn classes_may_not_contain_themselves() {
    refused("class A extends Z; end class Z block In A a; end end block B A a; end", &["`A` -> `Z` -> `A`"]);
}

#[test]
fn owner_and_main_lead_out_of_a_block() {
    let model = model(
        "block S block A Boolean s (init = true); end
         block B block C event e; transition e: main.A.s -> owner.owner.A.s := false; end end end",
    );
    assert_eq!(transitions(&model), ["B.C.e: A.s -> A.s := false"]);
    refused("block S Boolean f (reset = true); assertion f := owner.f; end", &["no `owner`"]);
    refused("block S Boolean s (init = true); block A observer Boolean o = s; end end", &["did you mean `owner.s`"]);
}

#[test]
fn main_in_a_class_is_the_instance() {
    let model = model(
        "class C Boolean s (init = true); block In Boolean f (reset = true); assertion f := main.s; end end block B Boolean s (init = true); C c; end",
    );
    assert_eq!(assertion(&model), ["c.In.f := c.s"]);
}

#[test]
fn embedded_objects_are_shared() {
    for path in ["owner.T", "main.T", "T", "S.T", "owner.Other.U"] {
        let model = model(&format!(
            "{UNIT} block S block Line embeds {path} as T Integer f (reset = 0); assertion f := T.v; end
             Unit T; block Other embeds owner.T as U; end end"
        ));
        assert_eq!((variables(&model).len(), assertion(&model)), (2, vec!["Line.f := T.v".into()]), "{path}");
    }
    refused("block S block A embeds owner.Tnak as T; end block Tank end end", &["did you mean `Tank`"]);
    refused("block S embeds a as b; embeds b as a; end", &["circle"]);
}

#[test]
fn a_clone_has_its_own_members_and_shares_what_is_embedded() {
    let model = model(&format!(
        "{UNIT} block S Unit T;
         block A embeds owner.T as T; Unit u (n = k); parameter Integer k = 2; Integer f (reset = 0); assertion f := T.v + u.v; end
         clones A as B (k = 3); clones B as C; clones B.u as D; end"
    ));
    assert_eq!(assertion(&model), ["A.f := T.v + A.u.v", "B.f := T.v + B.u.v", "C.f := T.v + C.u.v"]);
    assert_eq!(
        variables(&model),
        ["T.v = 1", "A.u.v = 2", "A.f = 0", "B.u.v = 3", "B.f = 0", "C.u.v = 3", "C.f = 0", "D.v = 3"]
    );
}

#[test]
fn paths_in_a_clone_start_from_its_new_place() {
    let model = model(
        "block S block A parameter Integer k = 1; block In Integer v (init = owner.k); end end
         block B parameter Integer k = 2; clones owner.A.In as In; end end",
    );
    assert_eq!(variables(&model), ["A.In.v = 1", "B.In.v = 2"]);
}

#[test]
fn a_clone_may_come_before_its_original() {
    let mut found = with_unit(
        "block S block X clones main.B as C (u.n = 4); end clones X as Y (C.u.n = 5); clones A as B; block A Unit u; end end",
    );
    found.sort();
    assert_eq!(found, ["A.u.v = 1", "B.u.v = 1", "X.C.u.v = 4", "Y.C.u.v = 5"]);
}

#[test]
fn later_changes_to_the_original_do_not_reach_a_clone() {
    assert_eq!(with_unit("class C Unit a; clones a as b; end block S C c (a.n = 2); end"), ["c.a.v = 2", "c.b.v = 1"]);
    let hidden = model("block S hide A.e; block A event e; end clones A as B; end");
    assert_eq!(delays(&hidden), ["B.e: none"]);
}

#[test]
fn a_top_level_block_can_be_cloned_and_a_block_reopened() {
    assert_eq!(
        with_unit("block A Unit u; end block S clones A as B (u.n = 2); block B Unit w; end end"),
        ["B.u.v = 2", "B.w.v = 1"]
    );
}

#[test]
fn a_clone_may_not_contain_itself() {
    refused("block S block A clones owner.A as B; end end", &["copy of itself"]);
    refused("block S clones A as B; clones B as A; end", &["copy of itself"]);
    refused("block S clones S as B; end", &["contains or extends itself"]);
    refused("block S event e; clones e as f; end", &["only blocks and instances"]);
}

#[test]
fn parameters_and_observers_may_use_later_ones_but_not_themselves() {
    let model = model(
        "block B parameter Real a = 2 * b; parameter Integer b = 3; observer Real o = p; observer Integer p = v + b; Integer v (init = 0); end",
    );
    assert_eq!(parameters(&model), ["a = 6.0", "b = 3"]);
    assert_eq!(show(&model, &model.observers[0].expr), "Real(v + b)");
    refused("block B parameter Real a = b; parameter Real b = a; end", &["defined in terms of itself"]);
    refused("block B observer Boolean o = not o; end", &["`o` is defined in terms of itself"]);
}

#[test]
fn a_flat_model_declares_paths() {
    let model = model(
        "block B Boolean a.b.c, a (init = true); Real a.rate = 0.5; event a.b.e; transition a.b.e: a -> a.b.c := false; end",
    );
    assert_eq!(transitions(&model), ["a.b.e: a -> a.b.c := false"]);
    assert_eq!(parameters(&model), ["a.rate = 0.5"]);
}

#[test]
fn a_member_may_be_overridden_before_its_object_is_declared() {
    let text = format!(
        "{UNIT} block B parameter Integer a.n = 2; parameter Integer L.u.n = 3; parameter Integer c.n = 4;
             Unit a; block L Unit u; end clones a as b; clones a as c; end"
    );
    assert_eq!(variables(&model(&text)), ["a.v = 2", "L.u.v = 3", "b.v = 2", "c.v = 4"]);
    assert_eq!(warnings(&text), [""; 0]);
}
