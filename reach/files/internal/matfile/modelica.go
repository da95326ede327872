package matfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/pacstl/pacstl/reach/files/internal/array"
)

// Dymola, OpenModelica and System Modeler save results in version 4 matrices:
//
//	Aclass    "Atrajectory", a version, "", and "binTrans" if the others are transposed
//	name      a row for each variable
//	dataInfo  for each variable, which data_i holds it (0 for the time), and in which
//	          column, from 1; a negative column stands for that column's negative
//	data_1    parameters, at the first and the last time
//	data_2    a row for each time, which is its first column
//
// Version 1.0 has only names and data, with a column for each name.

// maxModelicaVariables is several times the size of a large plant model.
const maxModelicaVariables = 1_000_000

var errOwnTimes = errors.New("it is saved at other times than the rest of the results; export it as CSV")

// results is a Modelica result file.
type results struct {
	file     io.ReaderAt
	matrices []*array.Array
	axes     []int // of a matrix's rows and columns, as if it were not transposed
}

// A block is a matrix of results, read when it is first needed.
type block struct {
	rows, columns int
	values        func(io.ReaderAt) ([]float64, error) // row by row
}

// readModelica returns an array for each variable, with a value for each time.
func readModelica(file io.ReaderAt, matrices []*array.Array, allowance *array.Allowance) ([]*array.Array, error) {
	class, err := text4(file, matrices[0], 0, 1)
	if err != nil {
		return nil, err
	}
	if class[0] != "Atrajectory" || len(class) < 2 {
		return nil, fmt.Errorf("it is a Modelica tool's %q file, not the results of a simulation", class[0])
	}
	r := results{file, matrices, []int{0, 1}}
	if len(class) > 3 && class[3] == "binTrans" {
		slices.Reverse(r.axes)
	}
	names, places, err := r.variables(class[1] == "1.0")
	if err != nil {
		return nil, err
	}
	parameters, signals := r.block("data_1"), r.block("data_2")
	if class[1] == "1.0" {
		signals = r.block("data")
	}
	if signals.rows == 0 {
		return nil, errors.New("the simulation's results hold no time steps")
	}
	allowance.Advice = "save fewer variables, or check a spec on it, which loads only those that it reads"
	arrays := make([]*array.Array, len(names))
	for i, name := range names {
		from, column := places[i][0], places[i][1]
		a := &array.Array{Name: name, Shape: []int{signals.rows}, Type: array.Of(nil).Type, IsTime: i == 0 && from != 1}
		switch arrays[i] = a; {
		case from == 0 || from == 2:
			a.Open, a.Fault = signals.column(column, signals.rows)
		case from == 1:
			a.Open, a.Fault = parameters.column(column, signals.rows)
		default:
			a.Fault = errOwnTimes
		}
		if a.Fault == nil {
			allowance.Charge(a)
		}
	}
	return arrays, nil
}

func (r results) find(name string) *array.Array {
	if i := slices.IndexFunc(r.matrices, func(a *array.Array) bool { return a.Name == name && a.Numeric() }); i >= 0 {
		return r.matrices[i]
	}
	return nil
}

// variables returns the variables' names, and for each its block and column.
func (r results) variables(old bool) (names []string, places [][2]float64, err error) {
	list, info := r.find("name"), r.find("dataInfo")
	if old {
		list = r.find("names")
	}
	if list == nil || !old && (info == nil || info.Shape[r.axes[1]] < 2 || info.Shape[r.axes[0]] != list.Shape[r.axes[0]]) {
		return nil, nil, errors.New("the simulation's results lack the names or the places of their variables")
	}
	if names, err = text4(r.file, list, r.axes...); err != nil {
		return nil, nil, err
	}
	if old {
		for i := range names {
			places = append(places, [2]float64{2, float64(i + 1)})
		}
		return names, places, nil
	}
	err = info.Slices(r.file, r.axes, func(row []float64) error {
		places = append(places, [2]float64(row))
		return nil
	})
	return names, places, err
}

// block returns the matrix of that name, which has no rows if there is none.
func (r results) block(name string) block {
	a := r.find(name)
	if a == nil {
		return block{}
	}
	var once sync.Once
	var values []float64
	var err error
	return block{a.Shape[r.axes[0]], a.Shape[r.axes[1]], func(file io.ReaderAt) ([]float64, error) {
		once.Do(func() { values, err = a.Floats(file, r.axes...) })
		return values, err
	}}
}

// column returns the Open of a signed column, over so many steps. A block with
// another number of rows must be constant in that column.
func (b block) column(signed float64, steps int) (func(io.ReaderAt) (io.Reader, error), error) {
	if !(math.Abs(signed) >= 1 && math.Abs(signed) <= float64(b.columns)) {
		return nil, errDamaged
	}
	index, sign := int(math.Abs(signed))-1, math.Copysign(1, signed)
	return func(file io.ReaderAt) (io.Reader, error) {
		all, err := b.values(file)
		if err != nil {
			return nil, err
		}
		for row := 1; b.rows != steps && row < b.rows; row++ {
			if math.Float64bits(all[row*b.columns+index]) != math.Float64bits(all[index]) {
				return nil, errOwnTimes
			}
		}
		values := make([]float64, steps)
		for i := range values {
			values[i] = 0 + sign*all[min(i, b.rows-1)*b.columns+index]
		}
		return bytes.NewReader(array.Bytes(values)), nil
	}, nil
}
