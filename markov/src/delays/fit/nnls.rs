//! Least squares with unknowns that must not be negative: the active-set method of Lawson and
//! Hanson, "Solving Least Squares Problems" (1974), chapter 23.

/// A unit column is left out if no more than this of it is independent of those in use.
const DEPENDENT: f64 = 1e-11;

/// The `x >= 0` that brings `columns * x` nearest to `target`.
pub fn nnls(columns: &[Vec<f64>], target: &[f64]) -> Vec<f64> {
    let norms: Vec<f64> = columns.iter().map(|column| norm(column)).collect();
    let unit = |(column, norm): (&Vec<f64>, &f64)| column.iter().map(|x| x / norm).collect();
    let units: Vec<Vec<f64>> = columns.iter().zip(&norms).map(unit).collect();
    let mut open: Vec<bool> = norms.iter().map(|norm| norm.is_normal()).collect();
    let mut x = vec![0.0; columns.len()];
    let mut basis = Basis::default();
    for _ in 0..4 * columns.len() {
        let residual = basis.project(target).1;
        let gains = (0..units.len()).filter(|&k| open[k] && x[k] == 0.0).map(|k| (k, dot(&units[k], &residual)));
        let Some((best, _)) = gains.filter(|&(_, gain)| gain > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        if basis.add(best, &units[best]) {
            descend(&mut basis, &mut x, &units, target);
        }
        // Rounding can offer a column that brings nothing. It would be offered for ever.
        open[best] = x[best] > 0.0;
    }
    x.iter().zip(norms).map(|(&x, norm)| if x > 0.0 { x / norm } else { 0.0 }).collect()
}

/// Moves `x` to the free optimum over the basis, dropping each column that turns negative on the way.
fn descend(basis: &mut Basis, x: &mut [f64], units: &[Vec<f64>], target: &[f64]) {
    loop {
        let goal = basis.solve(target);
        let blocked = basis.used.iter().zip(&goal).enumerate().filter(|(_, (_, goal))| **goal <= 0.0);
        let limit =
            |(at, (&k, goal)): (usize, (&usize, &f64))| (at, if x[k] > 0.0 { x[k] / (x[k] - goal) } else { 0.0 });
        let first = blocked.map(limit).min_by(|a, b| a.1.total_cmp(&b.1));
        let step = first.map_or(1.0, |(_, step)| step);
        basis.used.iter().zip(&goal).for_each(|(&k, goal)| x[k] = (x[k] + step * (goal - x[k])).max(0.0));
        let Some((at, _)) = first else { return };
        x[basis.used[at]] = 0.0;
        for k in basis.truncate(at).into_iter().skip(1) {
            if !basis.add(k, &units[k]) {
                x[k] = 0.0;
            }
        }
    }
}

/// The QR decomposition of the columns in use.
#[derive(Default)]
struct Basis {
    used: Vec<usize>,
    q: Vec<Vec<f64>>,
    /// By column.
    r: Vec<Vec<f64>>,
}

impl Basis {
    /// The coordinates of a vector, and what is left of it. Gram-Schmidt needs two passes to stay orthogonal.
    fn project(&self, vector: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut coordinates, mut rest) = (vec![0.0; self.q.len()], vector.to_vec());
        for (index, q) in self.q.iter().enumerate().chain(self.q.iter().enumerate()) {
            let share = dot(q, &rest);
            coordinates[index] += share;
            rest.iter_mut().zip(q).for_each(|(rest, q)| *rest -= share * q);
        }
        (coordinates, rest)
    }

    fn add(&mut self, index: usize, column: &[f64]) -> bool {
        let (mut coordinates, rest) = self.project(column);
        let length = norm(&rest);
        if length > DEPENDENT {
            coordinates.push(length);
            self.used.push(index);
            self.q.push(rest.iter().map(|x| x / length).collect());
            self.r.push(coordinates);
        }
        length > DEPENDENT
    }

    /// Keeps the first `count` columns, and returns the others.
    fn truncate(&mut self, count: usize) -> Vec<usize> {
        self.q.truncate(count);
        self.r.truncate(count);
        self.used.split_off(count)
    }

    fn solve(&self, target: &[f64]) -> Vec<f64> {
        let mut x = self.project(target).0;
        for (index, column) in self.r.iter().enumerate().rev() {
            x[index] /= column[index];
            (0..index).for_each(|above| x[above] -= column[above] * x[index]);
        }
        x
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean length, which neither overflows nor vanishes with its squares.
pub fn norm(vector: &[f64]) -> f64 {
    let largest = vector.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if largest == 0.0 { 0.0 } else { largest * vector.iter().map(|x| (x / largest).powi(2)).sum::<f64>().sqrt() }
}
