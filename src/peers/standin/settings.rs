//! alphaCertified's file of settings.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, anyhow};

use crate::input;
use crate::trusted::number::Gaussian;
use crate::trusted::number::parse::quoted;
use crate::trusted::system::Polynomial;

/// The settings that change what is written.
pub struct Settings {
    /// 0 certifies, 1 also tells roots apart, 2 also decides which are real.
    pub algorithm: i64,
    /// Whether floating point was asked for. Points are then written as decimals.
    pub is_floating: bool,
    pub precision: u32,
    pub refine_digits: u32,
    pub newton_only: bool,
    pub iterations: u32,
    /// These three serve a system with more equations than unknowns.
    pub random_systems: u64,
    pub random_digits: u32,
    pub random_seed: u64,
    /// 1 tests whether the system is real, 0 looks only at its coefficients, -1 assumes it.
    reality_check: i64,
    /// The keys and values that the file gave.
    pub given: Vec<(String, i64)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: 2,
            is_floating: false,
            precision: 96,
            refine_digits: 0,
            newton_only: false,
            iterations: 2,
            random_systems: 2,
            random_digits: 10,
            random_seed: 0,
            reality_check: 1,
            given: Vec::new(),
        }
    }
}

impl Settings {
    /// Reads the file as alphaCertified does, and warns of all that it passes over.
    pub fn read(path: &Path, warn: &dyn Fn(&str)) -> Result<Self> {
        let mut settings = Self::default();
        if !path.exists() {
            warn(&format!(
                "{}: there is no such file, so the default settings apply",
                path.display()
            ));
            return Ok(settings);
        }
        let (mut stream, mut free_line) = (input::open_text(path)?, None);
        while stream.next_content()? {
            let warn = |text: String| warn(&stream.fault(text).to_string());
            let line = stream.text().split(['%', '#']).next().unwrap_or_default();
            let Some((key, rest)) = line.split_once(':') else {
                warn(format!(
                    "{} is not `KEY: value;`, and is ignored",
                    quoted(line)
                ));
                free_line = Some(stream.line);
                continue;
            };
            let (key, rest) = (key.trim().to_ascii_uppercase(), rest.trim());
            let (value, after) = rest.split_once([';', ' ', '\t']).unwrap_or((rest, ""));
            if let Some(free_line) = free_line.take() {
                warn(format!(
                    "{} is ignored, as in alphaCertified, which takes line {free_line} for the start of its key; remove that line",
                    quoted(line)
                ));
            } else if !settings
                .set(&key, value)
                .map_err(|error| stream.fault(error))?
            {
                warn(format!(
                    "the setting {} is unknown, and ignored",
                    quoted(&key)
                ));
            } else if after.contains(':') {
                warn(format!(
                    "{} is ignored; put each setting on a line of its own",
                    quoted(after)
                ));
            }
        }
        Ok(settings)
    }

    /// Whether alphaCertified would go on to ask which roots of this system are real.
    pub fn finds_real(&self, polynomials: &[Polynomial]) -> bool {
        let mut conjugates = polynomials.iter().map(|f| (f, f.map(Gaussian::conjugate)));
        match self.reality_check {
            -1 => true,
            0 => conjugates.all(|(f, conjugate)| *f == conjugate),
            _ => conjugates.all(|(_, conjugate)| polynomials.contains(&conjugate)),
        }
    }

    /// False if the key is unknown.
    fn set(&mut self, key: &str, value: &str) -> Result<bool> {
        let within = |range: RangeInclusive<i64>| {
            value
                .parse()
                .ok()
                .filter(|value| range.contains(value))
                .ok_or_else(|| {
                    anyhow!(
                        "{key} must be a whole number from {} to {}, not {}",
                        range.start(),
                        range.end(),
                        quoted(value)
                    )
                })
        };
        match key {
            "ALGORITHM" => self.algorithm = within(0..=2)?,
            "ARITHMETICTYPE" => self.is_floating = within(0..=1)? == 1,
            "PRECISION" => self.precision = within(1..=1 << 22)? as u32,
            "REFINEDIGITS" => self.refine_digits = within(0..=1_000_000)? as u32,
            "NEWTONONLY" => self.newton_only = within(0..=1)? == 1,
            "NUMITERATIONS" => self.iterations = within(0..=10_000)? as u32,
            "REALITYCHECK" => self.reality_check = within(-1..=1)?,
            // This chooses an assumption under which a root is called real. It is always proved.
            "REALITYTEST" => _ = within(0..=1)?,
            // A square system has no use for these, and so takes any value.
            "NUMRANDOMSYSTEMS" => self.random_systems = within(0..=i64::MAX)?.clamp(2, 1000) as u64,
            "RANDOMDIGITS" => self.random_digits = within(0..=i64::MAX)?.min(100_000) as u32,
            "RANDOMSEED" => self.random_seed = within(0..=i64::MAX)? as u64,
            _ => return Ok(false),
        }
        self.given.push((key.into(), within(-1..=i64::MAX)?));
        Ok(true)
    }
}
