package jsonstep

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// spelled returns the keys of a kind of set.
func spelled(kind convex.Kind) []string {
	s := kind.Spelling()
	return slices.DeleteFunc([]string{s.Vector, s.Matrix}, func(key string) bool { return key == "" })
}

func appendSetKeys(list []string) []string {
	for kind := range convex.NumKinds {
		for _, key := range spelled(kind) {
			if !slices.Contains(list, key) {
				list = append(list, key)
			}
		}
	}
	return list
}

// members holds a step's members by their place in keys.
type members [firstSetKey + 2*convex.NumKinds]*Member

// places has, by kind, where its vector and its matrix are in keys, or −1.
var places = func() (places [convex.NumKinds][2]int) {
	for kind := range convex.NumKinds {
		places[kind] = [2]int{slices.Index(keys, kind.Spelling().Vector), slices.Index(keys, kind.Spelling().Matrix)}
	}
	return places
}()

func (all *members) describe() (d convex.Description, err error) {
	if d.Kind, err = all.kind(); err != nil {
		return d, err
	}
	spelling, place := d.Kind.Spelling(), places[d.Kind]
	if spelling.Layout == convex.MoreRows {
		m := all[place[1]]
		if m.Form != Matrix || m.Columns == 0 {
			return d, m.Wrong("a list of " + spelling.Matrix + ", each a list of numbers")
		}
		d.Vector, d.Matrix = m.Numbers[:m.Columns], m.Numbers[m.Columns:]
		return d, nil
	}
	if d.Vector, err = all[place[0]].vector(); err != nil || spelling.Layout == convex.NoMatrix {
		return d, err
	}
	m, n := all[place[1]], len(d.Vector)
	d.Matrix = m.Numbers
	switch spelling.Layout {
	case convex.OneNumber:
		if m.Form != Scalar {
			err = m.Wrong("a number")
		}
	case convex.OneRow:
		if _, err = m.vector(); err == nil && len(d.Matrix) != n {
			err = fmt.Errorf("%q has %d numbers, but %q has %d", spelling.Matrix, len(d.Matrix), spelling.Vector, n)
		}
	case convex.AnyRows:
		if !m.hasRowsOf(n) {
			err = m.Wrong(fmt.Sprintf("one generator a row, each of %d numbers like the %s", n, spelling.Vector))
		}
	case convex.SquareMatrix:
		if !m.hasRowsOf(n) || len(d.Matrix)/n != n {
			err = m.Wrong(fmt.Sprintf("%d rows of %d numbers, to match %q", n, n, spelling.Vector))
		}
	}
	return d, err
}

// kind returns the kind whose keys are just those that are present.
func (all *members) kind() (convex.Kind, error) {
	present := 1 // bit k+1 stands for keys[k], and bit 0 for no key
	for k := firstSetKey; k < len(keys); k++ {
		if all[k] != nil {
			present |= 2 << k
		}
	}
	for kind, place := range places {
		if present == 1|1<<(place[0]+1)|1<<(place[1]+1) {
			return convex.Kind(kind), nil
		}
	}
	var found, kinds []string
	for _, m := range all[firstSetKey:] {
		if m != nil {
			found = append(found, strconv.Quote(string(m.Key)))
		}
	}
	for kind := range convex.NumKinds {
		kinds = append(kinds, strings.Join(spelled(kind), " and "))
	}
	known := "a step has one of: " + strings.Join(kinds, "; ")
	if found == nil {
		return 0, errors.New("there is no set: " + known)
	}
	return 0, fmt.Errorf("no kind of set has just %s: %s", strings.Join(found, " and "), known)
}

// vector takes a lone number too, as MATLAB writes one dimension, and a single
// row or column, as NumPy may.
func (m *Member) vector() ([]float64, error) {
	thin := m.Form == Matrix && (m.Columns == 1 || m.Columns == len(m.Numbers))
	if m.Form != Vector && m.Form != Scalar && !thin || len(m.Numbers) == 0 {
		return nil, m.Wrong("a list of numbers")
	}
	if len(m.Numbers) > table.MaxColumns {
		return nil, fmt.Errorf("%s has more dimensions than the limit of %d", m.Name(), table.MaxColumns)
	}
	for _, x := range m.Numbers {
		if x-x != 0 {
			return nil, fmt.Errorf("%s holds %v, which is not a finite number", m.Name(), x)
		}
	}
	return m.Numbers, nil
}

// hasRowsOf allows for MATLAB, which writes a single row or column as a list.
func (m *Member) hasRowsOf(n int) bool {
	if m.Form == Matrix {
		return m.Columns == n
	}
	return (m.Form == Vector || m.Form == Scalar) && (n == 1 || len(m.Numbers) == n || len(m.Numbers) == 0)
}

func appendKey(b []byte, key string) []byte {
	return append(append(append(b, `, "`...), key...), `": `...)
}

func appendSet(b []byte, d convex.Description) []byte {
	spelling, n := d.Kind.Spelling(), len(d.Vector)
	if d.Kind == convex.Preimage { // A comes before b
		return appendVector(appendKey(appendRows(appendKey(b, spelling.Matrix), d.Matrix, n), spelling.Vector), d.Vector)
	}
	if spelling.Vector != "" {
		b = appendVector(appendKey(b, spelling.Vector), d.Vector)
	}
	switch spelling.Layout {
	case convex.NoMatrix:
		return b
	case convex.OneNumber:
		return table.AppendNumber(appendKey(b, spelling.Matrix), d.Matrix[0])
	case convex.OneRow:
		return appendVector(appendKey(b, spelling.Matrix), d.Matrix)
	case convex.MoreRows:
		d.Matrix = slices.Concat(d.Vector, d.Matrix)
	}
	return appendRows(appendKey(b, spelling.Matrix), d.Matrix, n)
}

func appendVector(b []byte, v []float64) []byte {
	b = append(b, '[')
	for i, x := range v {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = table.AppendNumber(b, x)
	}
	return append(b, ']')
}

func appendRows(b []byte, m []float64, n int) []byte {
	b = append(b, '[')
	for i := 0; i < len(m); i += n {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = appendVector(b, m[i:i+n])
	}
	return append(b, ']')
}
