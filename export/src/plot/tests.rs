use quick_xml::Reader;
use quick_xml::events::Event;

use super::axis::Ruler;
use super::{Axis, Plot, Scale, Series};

fn labels(scale: Scale, values: &[f64]) -> Vec<String> {
    let ruler = Ruler::new(&Axis::new("", scale), values.iter().copied(), 6, true);
    ruler.ticks.into_iter().map(|tick| tick.1).collect()
}

fn element_names(svg: &str) -> Vec<String> {
    let (mut reader, mut names) = (Reader::from_str(svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => names.push(String::from_utf8(tag.name().0.to_vec()).unwrap()),
            Event::Eof => return names,
            _ => {}
        }
    }
}

#[test]
fn ticks_are_round_numbers() {
    assert_eq!(labels(Scale::Linear, &[0.02, 0.58]), ["0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"]);
    assert_eq!(labels(Scale::Linear, &[0.0, 1.4e-29]), ["0", "5e-30", "1e-29", "1.5e-29"]);
    assert_eq!(labels(Scale::Logarithmic, &[0.0, 3e-31, 1.4e-29]), ["1e-31", "1e-30", "1e-29", "1e-28"]);
}

#[test]
fn the_scale_is_logarithmic_only_for_wide_positive_ranges() {
    assert_eq!(Scale::fitting([1e-6, 1e-4]), Scale::Logarithmic);
    assert_eq!(Scale::fitting([1.0, 20.0]), Scale::Linear);
    assert_eq!(Scale::fitting([0.0, 1e-6, 1.0]), Scale::Linear);
}

#[test]
fn names_stay_text() {
    let name = "<script>\"&\u{1}</script>";
    let series = vec![Series::new(name, vec![(0.0, 0.0), (1.0, 2.0)])];
    let svg = Plot::new(name, Axis::new(name, Scale::Linear), Axis::new(name, Scale::Linear), series).svg().unwrap();
    assert!(!element_names(&svg).contains(&"script".into()));
    assert_eq!(svg.matches("&lt;script&gt;").count(), 4);
    assert!(!svg.contains('\u{1}'));
}

#[test]
fn any_points_give_a_drawing_of_the_size_asked_for() {
    let lists = [vec![], vec![(0.0, 0.0)], vec![(1.0, 5e-324), (1.0, 5e-324)], vec![(f64::NAN, 1.0), (-1e308, 1e308)]];
    for (points, scale) in lists.iter().flat_map(|points| [(points, Scale::Linear), (points, Scale::Logarithmic)]) {
        let plot = Plot::new("", Axis::new("x", scale), Axis::new("y", scale), vec![Series::new("", points.clone())]);
        let svg = plot.svg().unwrap();
        assert!(svg.starts_with(r#"<svg role="img" width="760" height="400""#), "{svg}");
        assert_eq!(element_names(&svg)[0], "svg");
    }
}
