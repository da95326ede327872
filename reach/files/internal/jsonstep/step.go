package jsonstep

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// The keys of a step. Those of sets come first.
const (
	keyPoint = iota
	keyCenter
	keyShape
	keyA
	keyB
	keyRadius
	keyLower
	keyUpper
	keyGenerators
	keyVertices
	keyTime
	keyEpsilon
	keyMisses
	keyCount
	noKey = -1
)

var keys = []string{"point", "center", "shape", "A", "b", "radius", "lower", "upper", "generators", "vertices", "t", "epsilon", "misses"}

// spellings gives, for each kind, the keys of a Description's Vector and Matrix.
var spellings = [...]struct{ vector, matrix int }{
	convex.Point:     {keyPoint, noKey},
	convex.Ellipsoid: {keyCenter, keyShape},
	convex.Preimage:  {keyB, keyA},
	convex.Ball:      {keyCenter, keyRadius},
	convex.Box:       {keyLower, keyUpper},
	convex.Zonotope:  {keyCenter, keyGenerators},
	convex.Polytope:  {noKey, keyVertices},
}

// Step is an Object read as a step of a tube. It shares the Object's memory.
type Step struct {
	Time      *Member // nil if there is none
	Set       convex.Description
	Guarantee tube.StepGuarantee
	Unknown   []*Member
}

func keyIndex(key []byte) int {
	for i, k := range keys {
		if k == string(key) {
			return i
		}
	}
	return noKey
}

// IsStep reports whether o holds a set, and not values by name. A signal may
// well be called b or radius, so it takes an array to tell, under a key that
// is a set's or is one misspelt.
func (o *Object) IsStep() bool {
	for i := range o.Members {
		if m := &o.Members[i]; m.Form != String && len(m.Raw) > 0 && m.Raw[0] == '[' {
			if k := keyIndex(m.Key); k != noKey && k < keyTime || len(m.Key) > 2 && Misspelt(string(m.Key), keys[:keyTime]) != nil {
				return true
			}
		}
	}
	return false
}

// Step reads o into step, whose memory it uses again.
func (o *Object) Step(step *Step) (err error) {
	var members [keyCount]*Member
	step.Unknown = step.Unknown[:0]
	for i := range o.Members {
		m := &o.Members[i]
		switch k := keyIndex(m.Key); {
		case k == noKey:
			name, _, nested := strings.Cut(string(m.Key), ".")
			if nested && slices.Contains(keys, name) {
				return fmt.Errorf("%q cannot be an object", name)
			}
			if err := Misspelt(name, keys); err != nil && !IsNote(m.Key) {
				return err
			}
			step.Unknown = append(step.Unknown, m)
		case members[k] != nil:
			return Duplicate(keys[k])
		default:
			members[k] = m
		}
	}
	step.Time = members[keyTime]
	if step.Guarantee, err = stepGuarantee(members[keyEpsilon], members[keyMisses]); err != nil {
		return err
	}
	step.Set, err = describe(members[:keyTime])
	return err
}

func stepGuarantee(epsilon, misses *Member) (g tube.StepGuarantee, err error) {
	g.Misses = -1
	if epsilon != nil {
		if epsilon.Form != Scalar || !(epsilon.Numbers[0] >= 0 && epsilon.Numbers[0] <= 1) {
			return g, epsilon.Wrong("a number from 0 to 1")
		}
		g.Known, g.Epsilon = true, epsilon.Numbers[0]
	}
	if misses != nil {
		if epsilon == nil {
			return g, errors.New(`there is "misses" but no "epsilon"`)
		}
		if misses.Form == Scalar {
			g.Misses, err = count(misses.Numbers[0])
		}
		if misses.Form != Scalar || err != nil {
			return g, misses.Wrong("a whole number from 0 up")
		}
	}
	return g, nil
}

func describe(members []*Member) (d convex.Description, err error) {
	if d.Kind, err = kindOf(members); err != nil {
		return d, err
	}
	spelling := spellings[d.Kind]
	if d.Kind == convex.Polytope {
		m := members[keyVertices]
		if m.Form != Matrix || m.Columns == 0 {
			return d, m.Wrong("a list of vertices, each a list of numbers")
		}
		d.Vector, d.Matrix = m.Numbers[:m.Columns], m.Numbers[m.Columns:]
		return d, nil
	}
	if d.Vector, err = members[spelling.vector].vector(); err != nil || d.Kind == convex.Point {
		return d, err
	}
	m, n := members[spelling.matrix], len(d.Vector)
	d.Matrix = m.Numbers
	switch d.Kind {
	case convex.Ball:
		if m.Form != Scalar {
			err = m.Wrong("a number")
		}
	case convex.Box:
		if _, err = m.vector(); err == nil && len(d.Matrix) != n {
			err = fmt.Errorf(`"upper" has %d numbers, but "lower" has %d`, len(d.Matrix), n)
		}
	case convex.Zonotope:
		if !m.hasRowsOf(n) {
			err = m.Wrong(fmt.Sprintf("one generator a row, each of %d numbers like the center", n))
		}
	default:
		if !m.hasRowsOf(n) || len(d.Matrix)/n != n {
			err = m.Wrong(fmt.Sprintf("%d rows of %d numbers, to match %q", n, n, keys[spelling.vector]))
		}
	}
	return d, err
}

func kindOf(members []*Member) (convex.Kind, error) {
	present := 0
	for k, m := range members {
		if m != nil {
			present |= 2 << k
		}
	}
	for kind, s := range spellings {
		// Bit 0 stands for noKey.
		if present|1 == 1<<(s.vector+1)|1<<(s.matrix+1)|1 {
			return convex.Kind(kind), nil
		}
	}
	const kinds = "a step has point; center and shape; A and b; center and radius; lower and upper; center and generators; or vertices"
	var found []string
	for k, m := range members {
		if m != nil {
			found = append(found, strconv.Quote(keys[k]))
		}
	}
	if found == nil {
		return 0, errors.New("there is no set: " + kinds)
	}
	return 0, fmt.Errorf("no kind of set has just %s: %s", strings.Join(found, " and "), kinds)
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

// Doubt returns an error if an unknown key holds numbers, which may have been
// meant to change the set, as a scale or a rotation would. Text cannot, nor can
// what its author has marked as a note.
func (s *Step) Doubt() error {
	for _, m := range s.Unknown {
		if m.Form != String && !IsNote(m.Key) {
			return fmt.Errorf(`unknown key %s, which could change the set; remove it, or start it with "_" to mark it as a note`, m.Name())
		}
	}
	return nil
}

// IsNote reports whether key marks its value as none of our business.
func IsNote(key []byte) bool { return len(key) > 0 && key[0] == '_' }

// NewSet makes the step's set, in memory of its own.
func (s *Step) NewSet() (convex.Set, error) {
	n := len(s.Set.Vector)
	numbers := slices.Concat(s.Set.Vector, s.Set.Matrix)
	d := convex.Description{Kind: s.Set.Kind, Vector: numbers[:n:n]}
	if len(numbers) > n {
		d.Matrix = numbers[n:]
	}
	return convex.New(d)
}

// Append appends a step as a JSON object on one line.
func Append(b []byte, t float64, d convex.Description, g tube.StepGuarantee) []byte {
	key := func(k int) { b = append(append(append(b, `, "`...), keys[k]...), `": `...) }
	b = table.AppendNumber(append(b, `{"t": `...), t)
	spelling, n := spellings[d.Kind], len(d.Vector)
	if spelling.vector != noKey && d.Kind != convex.Preimage {
		key(spelling.vector)
		b = appendVector(b, d.Vector)
	}
	if spelling.matrix != noKey {
		key(spelling.matrix)
	}
	switch d.Kind {
	case convex.Ball:
		b = table.AppendNumber(b, d.Matrix[0])
	case convex.Box:
		b = appendVector(b, d.Matrix)
	case convex.Polytope:
		b = appendRows(b, slices.Concat(d.Vector, d.Matrix), n)
	case convex.Ellipsoid, convex.Zonotope:
		b = appendRows(b, d.Matrix, n)
	case convex.Preimage:
		b = appendRows(b, d.Matrix, n)
		key(keyB)
		b = appendVector(b, d.Vector)
	}
	if g.Known {
		key(keyEpsilon)
		if b = table.AppendNumber(b, g.Epsilon); g.Misses >= 0 {
			key(keyMisses)
			b = strconv.AppendInt(b, int64(g.Misses), 10)
		}
	}
	return append(b, '}')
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
