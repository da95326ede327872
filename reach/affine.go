package reach

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
)

// affine is the map x ↦ matrix·x + shift. The matrix has a row for each entry of
// shift, and a column for each of dim dimensions.
type affine struct {
	matrix, shift []float64
	dim           int
	delays        bool // the times change as well
}

func (a affine) row(i int) []float64 { return convex.Row(a.matrix, i, a.dim) }

// onlyShifts reports whether the map leaves dimension j as it is, but for its shift.
func (a affine) onlyShifts(j int) bool {
	if len(a.shift) != a.dim || j < 0 {
		return false
	}
	for k, x := range a.row(j) {
		if k == j && x != 1 || k != j && x != 0 {
			return false
		}
	}
	return true
}

func (a affine) changes(j int) bool { return !a.onlyShifts(j) || a.shift[j] != 0 }

// apply replaces d by its image.
func (a affine) apply(d *tube.Data) (err error) {
	if bad := func(x float64) bool { return !finite(x) }; slices.ContainsFunc(a.matrix, bad) || slices.ContainsFunc(a.shift, bad) {
		return errors.New("the map holds a number that is not finite")
	}
	square, signals := len(a.shift) == a.dim, d.Signals()
	if d.AnglesInferred && slices.ContainsFunc(d.Preparation.Angles, func(name string) bool { return !a.onlyShifts(d.Signal(name)) }) {
		return errors.New("the tube was fitted for a spec that ignores its angles' whole turns, so a map can only shift those angles")
	}
	a.moveAngles(d)
	if d.Limits = nil; square {
		a = a.withoutStaleDerived(d)
	} else {
		d.Names, d.Derived = nil, nil
	}
	if d.Columns != nil {
		d.Columns = a.mapColumns(d.Columns)
		return nil
	}
	if d.Given != nil {
		if !square {
			return errNotInvertible
		}
		if d.Given, err = a.mapGiven(d.Given, signals); err != nil {
			return err
		}
		a.shift = make([]float64, len(a.shift)) // the sets hold differences
	}
	return d.MapSets(func(set convex.Set) (convex.Set, error) { return set.Map(a.matrix, a.shift) })
}

// moveAngles shifts the values near which angles start, or drops them if the
// result's dimensions are no longer those angles.
func (a affine) moveAngles(d *tube.Data) {
	d.AngleStarts = slices.Clone(d.AngleStarts)
	for i := range d.AngleStarts {
		j := d.Signal(d.Preparation.Angles[i])
		if !a.onlyShifts(j) {
			d.AngleStarts = nil
			return
		}
		d.AngleStarts[i] += a.shift[j]
	}
}

// withoutStaleDerived removes the derived dimensions whose definitions would not
// hold in the image, from d's lists and from the rows of the square map.
func (a affine) withoutStaleDerived(d *tube.Data) affine {
	if len(d.Derived) == 0 {
		return a
	}
	signals, names, derived := d.Signals(), d.Names, d.Derived
	kept := affine{matrix: slices.Clone(a.matrix[:signals*a.dim]), shift: slices.Clone(a.shift[:signals]), dim: a.dim}
	d.Names, d.Derived = slices.Clone(names[:signals]), nil
	for i, definition := range derived {
		stale := a.changes(signals+i) || a.delays && definition.ReadsTime()
		for j := range signals {
			stale = stale || definition.Reads(j) && a.changes(j)
		}
		if !stale {
			kept.matrix, kept.shift = append(kept.matrix, a.row(signals+i)...), append(kept.shift, 0)
			d.Names, d.Derived = append(d.Names, names[signals+i]), append(d.Derived, definition)
		}
	}
	return kept
}

func (a affine) mapColumns(from [][]float64) [][]float64 {
	columns := make([][]float64, len(a.shift))
	for i := range columns {
		columns[i] = make([]float64, len(from[0]))
	}
	x, y := make([]float64, a.dim), make([]float64, 0, len(a.shift))
	for step := range from[0] {
		for j, column := range from {
			x[j] = column[step]
		}
		for i, v := range convex.AppendMapped(y, a.matrix, a.shift, x) {
			columns[i][step] = v
		}
	}
	return columns
}

var errNotInvertible = errors.New("a tube that waits for an observation can only be mapped by an invertible map of its signals; observe first")

// mapGiven returns the predictor of mapped runs from mapped observations. With M
// the matrix and S its block for the signals, a step's gains G on one observed
// step become M·G·S⁻¹.
func (a affine) mapGiven(g *tube.Given, signals int) (*tube.Given, error) {
	rows, observed := len(a.shift), len(g.Mean)
	m := mat.NewDense(rows, a.dim, a.matrix)
	block := mat.DenseCopyOf(m.Slice(0, signals, 0, signals))
	var inverse mat.Dense
	if inverse.Inverse(block) != nil || signals < a.dim && mat.Norm(m.Slice(0, signals, signals, a.dim), 1) != 0 {
		return nil, errNotInvertible
	}
	mapped := &tube.Given{Steps: g.Steps}
	for step := range g.Steps {
		of := func(values []float64) []float64 { return values[step*signals:][:signals] }
		mapped.Mean = convex.AppendMapped(mapped.Mean, block.RawMatrix().Data, a.shift[:signals], of(g.Mean))
		for i, shift := range a.shift[:signals] {
			lower, upper := shift, shift
			for j, x := range block.RawRowView(i) {
				ends := [2]float64{x * of(g.Lower)[j], x * of(g.Upper)[j]}
				lower, upper = lower+min(ends[0], ends[1]), upper+max(ends[0], ends[1])
			}
			mapped.Lower, mapped.Upper = append(mapped.Lower, lower), append(mapped.Upper, upper)
		}
	}
	var left, both mat.Dense
	for step := range len(g.Base) / a.dim {
		mapped.Base = convex.AppendMapped(mapped.Base, a.matrix, a.shift, g.Base[step*a.dim:][:a.dim])
		left.Mul(m, mat.NewDense(a.dim, observed, g.Gains[step*a.dim*observed:][:a.dim*observed]))
		both.Mul(mat.NewDense(rows*g.Steps, signals, left.RawMatrix().Data), &inverse)
		mapped.Gains = append(mapped.Gains, both.RawMatrix().Data...)
	}
	return mapped, nil
}
