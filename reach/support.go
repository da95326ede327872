package reach

// Support returns a state of the set at which a·x is greatest, up to rounding.
func (s Set) Support(a []float64) ([]float64, error) {
	if err := s.check("the direction", a); err != nil {
		return nil, err
	}
	var dims []int
	var weights []float64
	for dim, weight := range a {
		if weight != 0 {
			dims, weights = append(dims, dim), append(weights, weight)
		}
	}
	x := s.Center()
	if dims != nil {
		s.open().Support(dims, weights, x)
	}
	return x, nil
}
