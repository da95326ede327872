package convex

import "math"

func notFinite(x float64) bool { return x-x != 0 }

// moderate reports whether x > 0 is so near 1 that its eighth power neither
// overflows nor underflows. Direct code takes only such magnitudes.
func moderate(x float64) bool { return x > 0x1p-100 && x < 0x1p100 }

// powerOfTwo returns the greatest power of two up to a finite x > 0, but none
// so small that its reciprocal overflows. Dividing by it is exact.
func powerOfTwo(x float64) float64 {
	return max(math.Float64frombits(math.Float64bits(x)&(0x7ff<<52)), 0x1p-1022)
}

// Row returns row i of a matrix with n columns.
func Row(m []float64, i, n int) []float64 { return m[i*n : i*n+n] }

// Dot returns a·b, for a b at least as long as a.
func Dot(a, b []float64) (s float64) {
	b = b[:len(a)]
	for i, x := range a {
		s += x * b[i]
	}
	return s
}

// AddScaled adds a·x to the start of y.
func AddScaled(y []float64, a float64, x []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func scale(x []float64, a float64) {
	for i := range x {
		x[i] *= a
	}
}

// largest returns the greatest absolute value in x, or NaN if x holds one.
func largest(x []float64) (top float64) {
	for _, v := range x {
		if v = math.Abs(v); v > top || v != v {
			top = v
		}
	}
	return top
}

// norm returns the Euclidean norm of x, with no overflow or underflow on the way.
func norm(x []float64) float64 {
	s := Dot(x, x)
	if s > 0x1p-900 && s < 0x1p900 {
		return math.Sqrt(s)
	}
	top := largest(x)
	if top == 0 || notFinite(top) {
		return top
	}
	s = 0
	for _, v := range x {
		s += (v / top) * (v / top)
	}
	return top * math.Sqrt(s)
}

// mapRows appends m·x + shift to dst for each row x of a matrix with n
// columns, each entry rounded once. A nil shift is zero.
func mapRows(dst, m, shift, rows []float64, n int) []float64 {
	for r := range len(rows) / n {
		for i := range len(m) / n {
			s := sumProducts(Row(m, i, n), Row(rows, r, n))
			if shift != nil {
				s.add(1, shift[i])
			}
			dst = append(dst, s.value())
		}
	}
	return dst
}
