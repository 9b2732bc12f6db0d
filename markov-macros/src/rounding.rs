//! Refuses a `/` of Rust's own that may round a fraction down, and so silently drop a move.

use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Error, Expr, ExprBinary, ExprLit, Lit, Result, Stmt, Type};

/// Which divisions are refused.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Suspect {
    /// Those of two integer literals that leave a remainder.
    Literals,
    /// Also any other, unless it is plainly of floats or of weights, or gives an index.
    Any,
}

struct Finder {
    suspect: Suspect,
    found: Result<()>,
}

pub(crate) fn refuse(expr: &Expr, suspect: Suspect) -> Result<()> {
    refuse_in(&Stmt::Expr(expr.clone(), None), suspect)
}

pub(crate) fn refuse_in(statement: &Stmt, suspect: Suspect) -> Result<()> {
    let mut finder = Finder { suspect, found: Ok(()) };
    finder.visit_stmt_mut(&mut statement.clone());
    finder.found
}

fn integer(expr: &Expr) -> Option<u128> {
    match expr {
        Expr::Lit(ExprLit { lit: Lit::Int(integer), .. }) if !integer.suffix().starts_with('f') => {
            integer.base10_parse().ok()
        }
        Expr::Group(inner) => integer(&inner.expr),
        Expr::Paren(inner) => integer(&inner.expr),
        Expr::Unary(unary) => integer(&unary.expr),
        _ => None,
    }
}

/// Whether it is plainly a float or a `Weight`.
fn divides_finely(expr: &Expr) -> bool {
    let is_fine = |path: &syn::Path| {
        path.segments.iter().any(|part| ["f32", "f64", "Weight"].iter().any(|n| part.ident == n))
    };
    match expr {
        Expr::Lit(_) => integer(expr).is_none(),
        Expr::Group(inner) => divides_finely(&inner.expr),
        Expr::Paren(inner) => divides_finely(&inner.expr),
        Expr::Unary(unary) => divides_finely(&unary.expr),
        Expr::Binary(binary) => divides_finely(&binary.left) || divides_finely(&binary.right),
        Expr::Cast(cast) => matches!(&*cast.ty, Type::Path(ty) if is_fine(&ty.path)),
        Expr::Call(call) => divides_finely(&call.func),
        Expr::Path(path) => is_fine(&path.path),
        Expr::Macro(call) => call.mac.path.is_ident("ratio"),
        _ => false,
    }
}

impl Finder {
    fn fault(&self, ExprBinary { left, right, .. }: &ExprBinary) -> Option<String> {
        if let (Some(a), Some(b @ 1..)) = (integer(left), integer(right)) {
            return (a % b != 0).then(|| {
                format!(
                    "here `/` is Rust's own, and rounds {a} / {b} down; write `Weight::from({a}) / {b}`"
                )
            });
        }
        let doubtful =
            self.suspect == Suspect::Any && !divides_finely(left) && !divides_finely(right);
        doubtful.then(|| {
            "here `/` is Rust's own, and rounds integers down; write `Weight::from(a) / b` for a \
             fraction, or else divide in a `let` before the rule"
                .to_owned()
        })
    }
}

impl VisitMut for Finder {
    fn visit_expr_binary_mut(&mut self, binary: &mut ExprBinary) {
        if let (Ok(()), BinOp::Div(_)) = (&self.found, binary.op)
            && let Some(fault) = self.fault(binary)
        {
            self.found = Err(Error::new_spanned(&*binary, fault));
        }
        visit_mut::visit_expr_binary_mut(self, binary);
    }

    fn visit_expr_index_mut(&mut self, index: &mut syn::ExprIndex) {
        self.visit_expr_mut(&mut index.expr);
    }
}
