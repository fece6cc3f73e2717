//! `generate`: writes the structured families as LP files.

use std::fs::{self, File};
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::value_parser;
use ipdual_benches::families::{FAMILIES, Scale};

use crate::Result;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder to write to
    folder: PathBuf,
    /// One model of each family is written for each
    #[arg(default_value = "1")]
    seeds: Vec<u64>,
    /// Only these families [default: all]
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(FAMILIES.map(|it| it.name)))]
    families: Vec<String>,
    /// Multiply the group's order by about this
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1000))]
    scale_order: u32,
    /// Multiply the number of columns by about this
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1000))]
    scale_columns: u32,
    /// Multiply the right-hand side by this
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=1000))]
    scale_rhs: u32,
}

pub(crate) fn run(arguments: &Arguments) -> Result {
    let Arguments { folder, seeds, families, .. } = arguments;
    let scale = Scale {
        order: arguments.scale_order,
        columns: arguments.scale_columns,
        rhs: arguments.scale_rhs,
    };
    let factors = [("order", scale.order), ("columns", scale.columns), ("rhs", scale.rhs)];
    let suffix: String =
        factors.iter().filter(|it| it.1 > 1).map(|(name, by)| format!("-{name}{by}")).collect();
    fs::create_dir_all(folder)?;
    let is_wanted =
        |name: &str| families.is_empty() || families.iter().any(|wanted| wanted == name);
    for family in FAMILIES.iter().filter(|family| is_wanted(family.name)) {
        for seed in seeds {
            let model = family.model(*seed, scale);
            let path = folder.join(format!("{}{suffix}.lp", model.name));
            model.write_lp(File::create(&path)?)?;
            println!("{}: {} by {}", path.display(), model.rows().len(), model.columns().len());
        }
    }
    Ok(())
}
