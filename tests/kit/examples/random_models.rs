//! Writes seeded random models of every shape into a folder: `random_models FOLDER FIRST_SEED COUNT`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use saftool_testkit::{Shape, random_model, saml};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let [folder, first, count] = &arguments[..] else {
        return Err("usage: random_models FOLDER FIRST_SEED COUNT".into());
    };
    let (folder, first, count): (_, u64, u64) = (Path::new(folder), first.parse()?, count.parse()?);
    let shapes =
        [("untimed", Shape::UNTIMED), ("ctmc", Shape::CTMC), ("mixed", Shape::MIXED), ("clocked", Shape::CLOCKED)];
    for seed in first..first + count {
        for (name, shape) in &shapes {
            fs::write(folder.join(format!("{name}-{seed}.alt")), random_model(seed, shape).text)?;
        }
        fs::write(folder.join(format!("steps-{seed}.saml")), saml::random_model(seed).text)?;
    }
    Ok(())
}
