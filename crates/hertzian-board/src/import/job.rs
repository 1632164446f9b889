//! Gerber job files, which list the functions of the other files and may give the stack-up.
//!
//! The reference is Ucamco's *Gerber Job Format Specification*.

use serde_json::Value;

use crate::Layer;
use crate::error::{BoardError, Result};
use crate::geometry::MM;
use crate::stack::{self, StackUp};

pub(super) struct Job(Value);

/// KiCad writes some numbers as strings.
fn number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok());
    number.filter(|number: &f64| number.is_finite() && *number >= 0.0)
}

fn length(value: &Value) -> Option<f64> {
    number(value)
        .filter(|&number| number > 0.0)
        .map(|number| number * MM)
}

impl Job {
    pub fn parse(text: &str) -> Result<Job> {
        let fault = |error: serde_json::Error| {
            BoardError::new("the job file is not valid JSON").on_line(error.line())
        };
        serde_json::from_str(text).map(Job).map_err(fault)
    }

    fn list(&self, key: &str) -> &[Value] {
        self.0[key].as_array().map_or(&[], Vec::as_slice)
    }

    /// The fields of a file's function, in lower case.
    pub fn function(&self, name: &str) -> Vec<String> {
        let names = |entry: &&Value| {
            entry["Path"]
                .as_str()
                .and_then(|p| p.rsplit(['/', '\\']).next())
                == Some(name)
        };
        let entry = self.list("FilesAttributes").iter().find(names);
        let function = entry.and_then(|entry| entry["FileFunction"].as_str());
        let fields = function
            .into_iter()
            .flat_map(|function| function.split(','));
        fields.map(|field| field.trim().to_lowercase()).collect()
    }

    /// The job's stack-up for some files, if it has one with as many layers; or else the default.
    pub fn stack_up(&self, copper: &[&str], masks: [Option<&str>; 2]) -> StackUp {
        self.given_stack_up(copper, masks).unwrap_or_else(|| {
            StackUp::assumed(
                copper,
                masks,
                length(&self.0["GeneralSpecs"]["BoardThickness"]),
            )
        })
    }

    fn given_stack_up(&self, copper: &[&str], masks: [Option<&str>; 2]) -> Option<StackUp> {
        let mut stack = StackUp::default();
        let mut files = copper.iter();
        for entry in self.list("MaterialStackup") {
            let thickness = length(&entry["Thickness"]);
            let permittivity = number(&entry["DielectricConstant"]);
            let loss_tangent = number(&entry["LossTangent"]);
            let layer = match entry["Type"].as_str()? {
                "Copper" => Some(Layer::copper(
                    files.next()?,
                    thickness.unwrap_or(stack::FOIL),
                )),
                "Dielectric" => {
                    let name = entry["Material"].as_str().unwrap_or_default();
                    Some(Layer::dielectric(
                        stack.laminate(name, permittivity, loss_tangent),
                        thickness?,
                    ))
                }
                "SolderMask" => masks[usize::from(!stack.layers.is_empty())].map(|file| {
                    let material = stack::solder_mask(permittivity, loss_tangent);
                    Layer::mask(file, material, thickness.unwrap_or(stack::MASK))
                }),
                _ => None,
            };
            stack.layers.extend(layer);
        }
        (files.next().is_none() && stack::heights(&stack.layers).is_ok()).then_some(stack)
    }
}
