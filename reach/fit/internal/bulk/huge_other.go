//go:build !linux

package bulk

func huge(int) (values []float64, free func(), ok bool) { return nil, nil, false }
