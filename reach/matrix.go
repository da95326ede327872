package reach

import (
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Rows returns the matrix with the given rows, which it copies. If they differ
// in length, the function of this package that takes the matrix reports it.
func Rows(rows ...[]float64) mat.Matrix {
	m := make(rowMatrix, len(rows))
	for i, row := range rows {
		m[i] = slices.Clone(row)
	}
	return m
}

type rowMatrix [][]float64

func (m rowMatrix) Dims() (rows, cols int) {
	if len(m) == 0 {
		return 0, 0
	}
	return len(m), len(m[0])
}

func (m rowMatrix) At(i, j int) float64 { return m[i][j] }

func (m rowMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// flatten returns m's entries, row by row. A nil matrix is empty.
func flatten(name string, m mat.Matrix) (data []float64, rows, cols int, err error) {
	inner := m
	for {
		t, ok := inner.(mat.Untransposer)
		if !ok {
			break
		}
		inner = t.Untranspose()
	}
	if v := reflect.ValueOf(inner); inner == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, 0, 0, nil
	}
	if list, ok := inner.(rowMatrix); ok {
		for i, row := range list {
			if len(row) != len(list[0]) {
				return nil, 0, 0, fmt.Errorf("row %d of %s has %d numbers, but row 0 has %d", i, name, len(row), len(list[0]))
			}
		}
	}
	rows, cols = m.Dims()
	data = make([]float64, 0, rows*cols)
	for i := range rows {
		for j := range cols {
			data = append(data, m.At(i, j))
		}
	}
	return data, rows, cols, nil
}

// flattenSquare is flatten for a matrix that must be n×n, to match the vector called other.
func flattenSquare(name string, m mat.Matrix, n int, other string) ([]float64, error) {
	data, rows, cols, err := flatten(name, m)
	if err == nil && (rows != n || cols != n) {
		err = fmt.Errorf("%s is %d×%d, but must be %d×%d to match %s", name, rows, cols, n, n, other)
	}
	return data, err
}
