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

// The keys of a step. Those of sets follow.
const (
	keyTime = iota
	keyEpsilon
	keyMisses
	firstSetKey
)

var keys = appendSetKeys([]string{"t", "epsilon", "misses"})

// Step is an Object read as a step of a tube. It shares the Object's memory.
type Step struct {
	Time      *Member // nil if there is none
	Set       convex.Description
	Guarantee tube.StepGuarantee
	Unknown   []*Member
}

// keyIndex returns the place of key in keys, or −1.
func keyIndex(key []byte) int {
	return slices.IndexFunc(keys, func(k string) bool { return k == string(key) })
}

// IsStep reports whether o holds a set, and not values by name. A signal may
// well be called b or radius, so it takes an array to tell, under a key that
// is a set's or is one misspelt.
func (o *Object) IsStep() bool {
	for i := range o.Members {
		if m := &o.Members[i]; m.Form != String && len(m.Raw) > 0 && m.Raw[0] == '[' {
			if keyIndex(m.Key) >= firstSetKey || len(m.Key) > 2 && Misspelt(string(m.Key), keys[firstSetKey:]) != nil {
				return true
			}
		}
	}
	return false
}

// Step reads o into step, whose memory it uses again.
func (o *Object) Step(step *Step) (err error) {
	var members members
	step.Unknown = step.Unknown[:0]
	for i := range o.Members {
		m := &o.Members[i]
		switch k := keyIndex(m.Key); {
		case k < 0:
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
	step.Set, err = members.describe()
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
	b = appendSet(table.AppendNumber(append(b, `{"t": `...), t), d)
	if g.Known {
		if b = table.AppendNumber(appendKey(b, "epsilon"), g.Epsilon); g.Misses >= 0 {
			b = strconv.AppendInt(appendKey(b, "misses"), int64(g.Misses), 10)
		}
	}
	return append(b, '}')
}
