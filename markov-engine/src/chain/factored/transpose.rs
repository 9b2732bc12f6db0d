//! Turns a tile of lanes, between the two passes of a product.
//!
//! The compiler makes scatters of the plain loop, and cannot know which rows come next. Shuffles and
//! prefetches take a fifth off a product of Herman 21, which is the reason for the `unsafe` here.

use super::circuit::{LANES, Lanes};

/// Writes the columns of `rows` as the rows of `out`, while the `next` rows are fetched.
#[inline(always)]
#[allow(unsafe_code, reason = "see the module")]
pub(super) fn transpose(rows: &[&Lanes; LANES], next: &[&Lanes], out: &mut [Lanes; LANES]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx") {
        // SAFETY: the processor has AVX, which is all that the function requires.
        return unsafe { avx::transpose(rows, next, out) };
    }
    let _ = next;
    plain(rows, out);
}

fn plain(rows: &[&Lanes; LANES], out: &mut [Lanes; LANES]) {
    for (column, out) in out.iter_mut().enumerate() {
        out.0 = rows.map(|row| row.0[column]);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx {
    use super::{LANES, Lanes};
    use std::arch::x86_64::{
        __m256d, _MM_HINT_T1, _mm_prefetch, _mm256_permute2f128_pd, _mm256_unpackhi_pd,
        _mm256_unpacklo_pd,
    };

    #[inline]
    #[target_feature(enable = "avx")]
    pub(super) fn transpose(rows: &[&Lanes; LANES], next: &[&Lanes], out: &mut [Lanes; LANES]) {
        for row in next {
            // One address in each of the row's two cache lines.
            _mm_prefetch::<_MM_HINT_T1>(row.0.as_ptr().cast());
            _mm_prefetch::<_MM_HINT_T1>(row.0[LANES / 2..].as_ptr().cast());
        }
        for (across, rows) in rows.as_chunks::<4>().0.iter().enumerate() {
            for (down, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let load = |row: usize| -> __m256d {
                    bytemuck::cast(rows[row].0.as_chunks::<4>().0[down])
                };
                let (a, b, c, d) = (load(0), load(1), load(2), load(3));
                let even = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
                let odd = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
                let columns = [
                    _mm256_permute2f128_pd::<0x20>(even.0, even.1),
                    _mm256_permute2f128_pd::<0x20>(odd.0, odd.1),
                    _mm256_permute2f128_pd::<0x31>(even.0, even.1),
                    _mm256_permute2f128_pd::<0x31>(odd.0, odd.1),
                ];
                for (out, column) in out.iter_mut().zip(columns) {
                    out.0.as_chunks_mut::<4>().0[across] = bytemuck::cast(column);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_swap_rows_and_columns() {
        let tile: [Lanes; LANES] = std::array::from_fn(|row| {
            Lanes(std::array::from_fn(|column| (100 * row + column) as f64))
        });
        let [mut fast, mut slow] = [[Lanes::default(); LANES]; 2];
        transpose(&tile.each_ref(), &[], &mut fast);
        plain(&tile.each_ref(), &mut slow);
        for (row, column) in (0..LANES * LANES).map(|entry| (entry / LANES, entry % LANES)) {
            assert_eq!(
                [fast[row].0[column], slow[row].0[column]],
                [(100 * column + row) as f64; 2]
            );
        }
    }
}
