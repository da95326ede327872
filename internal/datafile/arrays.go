package datafile

import (
	"github.com/pacstl/pacstl/internal/array"
	"github.com/pacstl/pacstl/internal/npy"
)

func listArrays(s *source) ([]*array.Array, error) {
	if s.format == NPY {
		a, err := npy.Read(s.at(), s.size)
		return []*array.Array{a}, err
	}
	return npy.ReadArchive(s.at(), s.size)
}
