//! Arithmetic expressions, as written in case files.
//!
//! Precedence is that of mathematics: `-x^2` is -(x²) and `2^3^2` is 2⁹. Functions come from `libm`, so every
//! platform gets the same bits.

use std::f64::consts::{FRAC_PI_2, PI};

const MAX_LENGTH: usize = 20_000;
const MAX_DEPTH: usize = 60;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;

const UNARY: [(&str, Unary); 15] = [
    ("sin", libm::sin),
    ("cos", libm::cos),
    ("tan", libm::tan),
    ("asin", libm::asin),
    ("acos", libm::acos),
    ("atan", libm::atan),
    ("sinh", libm::sinh),
    ("cosh", libm::cosh),
    ("tanh", libm::tanh),
    ("exp", libm::exp),
    ("ln", libm::log),
    ("log", libm::log),
    ("sqrt", libm::sqrt),
    ("abs", libm::fabs),
    ("erf", libm::erf),
];
const BINARY: [(&str, Binary); 3] = [("min", libm::fmin), ("max", libm::fmax), ("atan2", libm::atan2)];

#[derive(Clone, Copy, Debug)]
enum Operation {
    Number(f64),
    Variable(usize),
    Unary(Unary),
    Binary(Binary),
}

/// A parsed expression, in postfix order.
#[derive(Clone, Debug)]
pub(crate) struct Expression(Vec<Operation>);

/// Why a formula cannot be parsed. A column counts characters from 1.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum ExpressionError {
    #[error("the formula is longer than the limit of {MAX_LENGTH} characters")]
    TooLong,
    #[error("{problem}, at character {column} of the formula")]
    Syntax { problem: Syntax, column: usize },
    #[error("unknown name `{name}`, at character {column} of the formula; the names here are {}", known.join(", "))]
    UnknownName { name: String, column: usize, known: Vec<String> },
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum Syntax {
    #[error("unexpected `,` (decimals take a point)")]
    Comma,
    #[error("unmatched `)`")]
    UnmatchedParenthesis,
    #[error("expected an operator such as `*` before `{0}`")]
    MissingOperator(char),
    #[error("expected a number, a name or `(`")]
    MissingOperand,
    #[error("expected `{0}`")]
    MissingToken(char),
    #[error("malformed number")]
    MalformedNumber,
    #[error("nested deeper than the limit of {MAX_DEPTH}")]
    TooDeep,
}

/// Named numbers that a formula may use.
pub(crate) type Constants = std::collections::BTreeMap<String, f64>;

/// Whether `name` already means something in an expression.
pub(crate) fn is_built_in(name: &str) -> bool {
    name == "pi" || UNARY.iter().any(|f| f.0 == name) || BINARY.iter().any(|f| f.0 == name)
}

impl Expression {
    pub fn parse(text: &str, variables: &[&str], constants: &Constants) -> Result<Self, ExpressionError> {
        if text.len() > MAX_LENGTH {
            return Err(ExpressionError::TooLong);
        }
        let mut parser = Parser { text, rest: text.trim_start(), variables, constants, code: Vec::new() };
        parser.sum(0)?;
        match parser.rest.chars().next() {
            None => Ok(Self(parser.code)),
            Some(',') => Err(parser.error(Syntax::Comma)),
            Some(')') => Err(parser.error(Syntax::UnmatchedParenthesis)),
            Some(next) => Err(parser.error(Syntax::MissingOperator(next))),
        }
    }

    /// The value for these `variables`. `stack` is scratch space.
    pub fn evaluate(&self, variables: &[f64], stack: &mut Vec<f64>) -> f64 {
        let mut top = f64::NAN;
        stack.clear();
        for operation in &self.0 {
            match *operation {
                Operation::Number(value) => stack.push(std::mem::replace(&mut top, value)),
                Operation::Variable(n) => stack.push(std::mem::replace(&mut top, variables[n])),
                Operation::Unary(function) => top = function(top),
                Operation::Binary(function) => top = function(stack.pop().unwrap_or(f64::NAN), top),
            }
        }
        top
    }

    /// The number of its operations.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Bounds on its value over an interval of each variable, by interval arithmetic. They may be wider than needed.
    pub fn range(&self, variables: &[[f64; 2]]) -> [f64; 2] {
        // Every function is monotonic between the arguments that are tried here.
        let ends_and_zeros = |[low, high]: [f64; 2]| {
            let zeros = [(0.0, low <= 0.0 && 0.0 < high), (-0.0, low < 0.0 && 0.0 <= high)];
            [(low, true), (high, high != low)].into_iter().chain(zeros).filter_map(|(x, is)| is.then_some(x))
        };
        let turning_points = |[low, high]: [f64; 2]| {
            let quarters = [0.0, 1.0, 2.0, 3.0].map(|n| ((low / FRAC_PI_2).ceil() + n) * FRAC_PI_2);
            quarters.into_iter().chain([-1.0, 1.0]).filter(move |x| (low..high).contains(x))
        };
        let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
        let (empty, mut stack) = ([f64::INFINITY, f64::NEG_INFINITY], Vec::new());
        for operation in &self.0 {
            let mut operand = || stack.pop().unwrap_or(empty);
            let range = match *operation {
                Operation::Number(value) => [value; 2],
                Operation::Variable(n) => variables[n],
                Operation::Unary(function) => {
                    let a = operand();
                    ends_and_zeros(a).chain(turning_points(a)).map(function).fold(empty, widen)
                }
                Operation::Binary(function) => {
                    let (b, a) = (operand(), operand());
                    ends_and_zeros(a)
                        .fold(empty, |range, a| ends_and_zeros(b).map(|b| function(a, b)).fold(range, widen))
                }
            };
            stack.push(range);
        }
        stack.pop().unwrap_or(empty)
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    variables: &'a [&'a str],
    constants: &'a Constants,
    code: Vec<Operation>,
}

impl Parser<'_> {
    /// The bytes that have been parsed.
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn column(&self) -> usize {
        self.text[..self.offset()].chars().count() + 1
    }

    fn error(&self, problem: Syntax) -> ExpressionError {
        ExpressionError::Syntax { problem, column: self.column() }
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    fn eat(&mut self, token: char) -> bool {
        self.rest.starts_with(token).then(|| self.advance(token.len_utf8())).is_some()
    }

    fn expect(&mut self, token: char) -> Result<(), ExpressionError> {
        if self.eat(token) { Ok(()) } else { Err(self.error(Syntax::MissingToken(token))) }
    }

    /// Parses operands that are joined by left-associative operators.
    fn chain(
        &mut self,
        depth: usize,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self, usize) -> Result<(), ExpressionError>,
    ) -> Result<(), ExpressionError> {
        operand(self, depth)?;
        while let Some(&(_, function)) = operators.iter().find(|(token, _)| self.eat(*token)) {
            operand(self, depth)?;
            self.code.push(Operation::Binary(function));
        }
        Ok(())
    }

    fn sum(&mut self, depth: usize) -> Result<(), ExpressionError> {
        self.chain(depth, [('+', |a, b| a + b), ('-', |a, b| a - b)], Self::product)
    }

    fn product(&mut self, depth: usize) -> Result<(), ExpressionError> {
        self.chain(depth, [('*', |a, b| a * b), ('/', |a, b| a / b)], Self::signed_power)
    }

    fn signed_power(&mut self, depth: usize) -> Result<(), ExpressionError> {
        if depth > MAX_DEPTH {
            return Err(self.error(Syntax::TooDeep));
        }
        if self.eat('-') {
            self.signed_power(depth + 1)?;
            self.code.push(Operation::Unary(|a| -a));
        } else if self.eat('+') {
            self.signed_power(depth + 1)?;
        } else {
            self.atom(depth + 1)?;
            if self.eat('^') || (self.rest.starts_with("**") && self.eat('*') && self.eat('*')) {
                self.signed_power(depth + 1)?;
                self.code.push(Operation::Binary(|a, b| if b == 2.0 { a * a } else { libm::pow(a, b) }));
            }
        }
        Ok(())
    }

    fn atom(&mut self, depth: usize) -> Result<(), ExpressionError> {
        if self.eat('(') {
            self.sum(depth)?;
            return self.expect(')');
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() || letter == '_' => self.name(depth),
            _ => Err(self.error(Syntax::MissingOperand)),
        }
    }

    fn number(&mut self) -> Result<(), ExpressionError> {
        let digits = |from: usize| {
            from + self.rest[from..].bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'.')).count()
        };
        let mantissa = digits(0);
        let end = match self.rest.as_bytes()[mantissa..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
                digits(mantissa + 2)
            }
            _ => mantissa,
        };
        let value = self.rest[..end].parse().map_err(|_| self.error(Syntax::MalformedNumber))?;
        self.code.push(Operation::Number(value));
        self.advance(end);
        Ok(())
    }

    fn name(&mut self, depth: usize) -> Result<(), ExpressionError> {
        let name = self.rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let (arguments, operation) = if let Some(n) = self.variables.iter().position(|v| *v == name) {
            (0, Operation::Variable(n))
        } else if let Some(&value) = self.constants.get(name).or((name == "pi").then_some(&PI)) {
            (0, Operation::Number(value))
        } else if let Some(&(_, function)) = UNARY.iter().find(|f| f.0 == name) {
            (1, Operation::Unary(function))
        } else if let Some(&(_, function)) = BINARY.iter().find(|f| f.0 == name) {
            (2, Operation::Binary(function))
        } else {
            let values = self.variables.iter().copied().chain(self.constants.keys().map(String::as_str));
            let known = values.chain(["pi"]).chain(UNARY.map(|f| f.0)).chain(BINARY.map(|f| f.0));
            let (name, known) = (name.to_owned(), known.map(str::to_owned).collect());
            return Err(ExpressionError::UnknownName { name, column: self.column(), known });
        };
        self.advance(name.len());
        for argument in 0..arguments {
            self.expect(if argument == 0 { '(' } else { ',' })?;
            self.sum(depth)?;
        }
        self.code.push(operation);
        if arguments > 0 { self.expect(')') } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, ExpressionError> {
        let constants = Constants::from([("b".to_owned(), 10.0)]);
        Ok(Expression::parse(text, &["x"], &constants)?.evaluate(&[3.0], &mut Vec::new()))
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, expected) in [
            ("-x^2", -9.0),
            ("2^3^2", 512.0),
            ("2^-1 * 4", 2.0),
            ("2*x**2", 18.0),
            ("1 - 2 - 3", -4.0),
            ("8 / 4 / 2", 1.0),
            (" -(x + b) * 1.5e-1 + .95", -1.0),
            ("max(x, 2) - cos(pi) * sqrt(4)^3", 11.0),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-14, "{text}");
        }
    }

    #[test]
    fn a_range_holds_every_value() {
        let draw = |n: u64, k: u64| crate::numerics::arithmetic::random::uniform(1, &[n, k]);
        for text in
            ["sin(3 * x) * cosh(x)", "exp(-(x - 1)^2) / (x - 2)", "atan2(x, x - 1)", "sqrt(abs(x))^3 - x^4"]
        {
            let formula = Expression::parse(text, &["x"], &Constants::new()).unwrap();
            for n in 0..500 {
                let (from, width) = (8.0 * draw(n, 0) - 4.0, 3.0 * draw(n, 1).powi(3));
                let [low, high] = formula.range(&[[from, from + width]]);
                let value = formula.evaluate(&[from + width * draw(n, 2)], &mut Vec::new());
                assert!(low <= value && value <= high, "{text} from {from} over {width}");
            }
        }
        let bell = Expression::parse("exp(-x^2)", &["x"], &Constants::new()).unwrap();
        assert_eq!(bell.range(&[[-100.0, 300.0]]), [0.0, 1.0]);
    }

    #[test]
    fn faults_name_their_place() {
        for (text, expected) in [
            ("2 x", "before `x`, at character 3"),
            ("sin(x", "expected `)`, at character 6"),
            ("1 + z", "unknown name `z`, at character 5"),
            ("0,5", "decimals take a point"),
            ("1.2.3", "malformed number"),
            ("", "expected a number"),
            (&"(".repeat(5000), "nested deeper"),
            (&"-".repeat(5000), "nested deeper"),
        ] {
            assert!(value(text).unwrap_err().to_string().contains(expected), "{text}: {:?}", value(text));
        }
    }
}
