//! Lengths and amounts of demand as people write them: with decimal commas and grouped digits.

use crate::message::error::quoted;

/// Sums of products of amounts this large still fit a float.
pub const MAX_AMOUNT: f64 = 1e100;

/// The character before the decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl Decimal {
    /// The decimal mark, and the mark that groups digits beside it.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }
}

/// Reads one column of amounts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Amounts {
    /// What they are, for messages.
    noun: &'static str,
    /// How to read a cell such as `1,234`, which can be read both ways.
    decimal: Option<Decimal>,
    /// The reading taken for such a cell with nothing to go by.
    assumed: Option<Decimal>,
    /// Whether `1.234` is as likely to be a thousand as to be one.
    doubts_points: bool,
    /// The cost that stands for a missing route.
    pub no_route: Option<f64>,
    /// Whether some cost was given as infinite, which is more deliberate than a blank.
    pub has_infinity: bool,
}

impl Amounts {
    pub const fn new(noun: &'static str, decimal: Option<Decimal>) -> Self {
        Self {
            noun,
            decimal,
            assumed: None,
            doubts_points: false,
            no_route: None,
            has_infinity: false,
        }
    }

    /// The same reader, for amounts of another kind.
    pub fn called(self, noun: &'static str) -> Self {
        Self { noun, no_route: self.no_route.filter(|_| noun == "cost"), ..self }
    }

    /// Unless the decimal mark is known, takes it from the first of `cells` that shows it.
    /// Semicolons between cells are the sign of a decimal comma, but only where there is a comma.
    pub fn learn<'a>(
        mut self,
        cells: impl Iterator<Item = &'a str> + Clone,
        semicolons: bool,
    ) -> Self {
        let shown = shown_decimal(cells.clone());
        let implied = (semicolons && cells.into_iter().any(|cell| cell.contains(',')))
            .then_some(Decimal::Comma);
        self.decimal = self.decimal.or(shown).or(implied);
        self.doubts_points = semicolons && self.decimal.is_none();
        self
    }

    /// The same, for a column whose `cells` do not show the mark, beside `others` that do. Returns whether
    /// that changes how they are read.
    pub fn learn_beside<'a>(
        &mut self,
        mut cells: impl Iterator<Item = &'a str> + Clone,
        others: impl Iterator<Item = &'a str>,
    ) -> bool {
        let is_open = shown_decimal(cells.clone()).is_none();
        let Some(shown) = shown_decimal(others).filter(|_| is_open) else { return false };
        let is_changed = |cell: &str| match self.clone().read(cell) {
            Ok(value) => parse(cell, shown) != Some(value),
            Err(_) => false,
        };
        let changes = cells.any(is_changed);
        self.decimal = if changes { Some(shown) } else { self.decimal };
        changes
    }

    /// Whether `1.234` is a little more than one.
    pub fn reads_points(&self) -> bool {
        self.decimal != Some(Decimal::Comma) && !self.doubts_points
    }

    /// The value of a `cell` that leaves no doubt, found without trying both conventions.
    fn reads_plainly(&self, cell: &str) -> Option<f64> {
        (self.decimal == Some(Decimal::Point) || !cell.contains('.')).then(|| cell.parse().ok())?
    }

    /// The value of `cell`, or why it is no amount.
    pub fn read(&mut self, cell: &str) -> Result<f64, String> {
        let (noun, shown) = (self.noun, || quoted(cell));
        if let Some(value) = self.reads_plainly(cell) {
            return self.checked(value, &shown);
        }
        let ambiguous = || {
            format!(
                "the {noun} {} could have decimals or grouped digits; pass --decimal point or --decimal comma",
                shown()
            )
        };
        let value = match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
            _ if cell.is_empty() => return Err(format!("the {noun} is missing")),
            (None, None) => return Err(format!("the {noun} {} is not a number", shown())),
            (Some(point), Some(comma)) if point != comma && cell.contains(['.', ',']) => {
                match self.decimal {
                    Some(decimal) => {
                        if decimal == Decimal::Point {
                            point
                        } else {
                            comma
                        }
                    }
                    None if cell.contains(',') || self.doubts_points => return Err(ambiguous()),
                    None => {
                        self.assumed = Some(Decimal::Point);
                        point
                    }
                }
            }
            (None, Some(_)) if self.assumed.is_some() => return Err(ambiguous()),
            (Some(value), _) | (_, Some(value)) => value,
        };
        self.checked(value, &shown)
    }

    /// `value` if it is an amount, or infinity if it stands for a missing route.
    pub fn checked(&self, value: f64, shown: &dyn Fn() -> String) -> Result<f64, String> {
        if self.no_route == Some(value) {
            return Ok(f64::INFINITY);
        }
        check(self.noun, value, shown).map_err(|cause| match self.noun {
            "cost" if value.is_finite() => format!("{cause}; {}", no_route_advice(value)),
            _ => cause,
        })
    }
}

/// The decimal mark of the first of `cells` that can be read in only one way.
pub(crate) fn shown_decimal<'a>(mut cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    cells.find_map(|cell| match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    })
}

/// Refuses a `value` that is negative or not finite. `shown` is how the user wrote it.
pub fn check(noun: &str, value: f64, shown: &dyn Fn() -> String) -> Result<f64, String> {
    match value {
        _ if !value.is_finite() => Err(format!("the {noun} {} is not a finite number", shown())),
        ..0.0 => Err(format!("the {noun} {} is negative", shown())),
        ..=MAX_AMOUNT => Ok(value + 0.0),
        _ => Err(format!("the {noun} {} is above the limit of {MAX_AMOUNT:e}", shown())),
    }
}

/// Whether `cell` is a finite number in either convention.
pub(crate) fn is_number(cell: &str) -> bool {
    value(cell).is_some_and(f64::is_finite)
}

/// The number in `cell`, with a decimal point if it can be read so.
pub(crate) fn value(cell: &str) -> Option<f64> {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma))
}

pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, grouping) = decimal.marks();
    if cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.' && mark == '.') {
        return cell.parse().ok();
    }
    let (whole, fraction) =
        cell.split_once(mark).map_or((cell, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups[0].trim_start_matches(['-', '+']);
    let well_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && digits(group));
    if groups.len() > 1 && !well_grouped {
        return None;
    }
    let plain = groups.concat().replace('−', "-")
        + &fraction.map(|fraction| format!(".{fraction}")).unwrap_or_default();
    plain.parse().ok()
}

/// Whether `cell` is zero, in any spelling.
pub(crate) fn is_zero(cell: &str) -> bool {
    value(cell) == Some(0.0)
}

/// How a message about a cost that may be a marker ends.
pub(crate) fn no_route_advice(cost: f64) -> String {
    let cost = if cost.abs() < 1e16 { cost.to_string() } else { format!("{cost:e}") };
    format!("if it stands for a missing route, pass --no-route {cost}")
}
