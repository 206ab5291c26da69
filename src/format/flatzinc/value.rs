//! The values and types of FlatZinc, whichever syntax they came in.

use std::rc::Rc;

use crate::model::{Domain, Expr};

/// An expression, in which each declared name has given way to what it stands for.
#[derive(Clone)]
pub(super) enum Value {
    /// A constant or a variable.
    Int(Expr),
    /// 0, 1 or a variable.
    Bool(Expr),
    Set(Domain),
    Array(Rc<[Value]>),
    /// An annotation. A name that is not declared is one without arguments.
    Call(Rc<Call>),
    /// A float, or a set of them.
    Float,
    Text,
}

pub(super) struct Call {
    pub name: String,
    pub arguments: Vec<Value>,
}

/// The type of a variable, a parameter, or the items of an array.
pub(super) enum Type {
    Bool,
    Int(Domain),
    Float,
    Set,
}

impl Type {
    pub fn any_int() -> Self {
        Type::Int(Domain::range(-Domain::INFINITY, Domain::INFINITY))
    }
}

impl Value {
    pub fn truth(truth: bool) -> Self {
        Value::Bool(i64::from(truth).into())
    }

    pub fn call(name: &str, arguments: Vec<Value>) -> Self {
        Value::Call(Rc::new(Call { name: name.to_owned(), arguments }))
    }

    /// A Boolean counts as 0 or 1.
    pub fn as_int(&self) -> Option<Expr> {
        if let Value::Int(expr) | Value::Bool(expr) = self { Some(expr.clone()) } else { None }
    }

    pub fn as_bool(&self) -> Option<Expr> {
        if let Value::Bool(expr) = self { Some(expr.clone()) } else { None }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.as_int()?.as_const()
    }

    pub fn as_set(&self) -> Option<Domain> {
        if let Value::Set(set) = self { Some(set.clone()) } else { None }
    }

    /// The name and the arguments of an annotation.
    pub fn as_call(&self) -> Option<(&str, &[Value])> {
        if let Value::Call(call) = self { Some((&call.name, &call.arguments)) } else { None }
    }

    /// Why this is not the `wanted` kind of value.
    pub fn mismatch(&self, wanted: &str) -> String {
        let found = match self {
            Value::Call(call) => return format!("{} is not declared", call.name),
            Value::Int(Expr::Const(_)) => "an integer",
            Value::Int(_) => "an integer variable",
            Value::Bool(Expr::Const(_)) => "a Boolean",
            Value::Bool(_) => "a Boolean variable",
            Value::Set(_) => "a set",
            Value::Array(_) => "an array",
            Value::Float => "a float",
            Value::Text => "a string",
        };
        format!("expected {wanted}, found {found}")
    }
}
