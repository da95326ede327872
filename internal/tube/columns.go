package tube

// WithColumns returns a plain trace that has other values, and shares all else
// with s: its names, its clock and what Seal worked out from that. For many runs
// on one clock, that is several times as quick as sealing each. It keeps columns.
func (s *Sealed) WithColumns(columns [][]float64) (*Sealed, error) {
	other := &Sealed{s.data}
	other.data.Columns = columns
	fits := s.data.Columns != nil && len(columns) == len(s.data.Columns)
	for _, column := range columns {
		fits = fits && len(column) == len(s.data.Times) && finite(total(column))
	}
	if !fits {
		return Seal(other.data) // which says why, unless a sum only overflowed
	}
	return other, nil
}

// total returns the sum of x, which is finite only if every value is. It keeps
// four sums, so that no addition waits for the one before.
func total(x []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		a, b, c, d = a+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, value := range x {
		a += value
	}
	return a + b + c + d
}
