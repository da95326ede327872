package stepio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/convex"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/internal/tube"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

// values holds one line's numbers by name, each name in a slot of its own for
// as long as the stream lasts.
type values struct {
	names   []string
	index   map[string]int
	slots   []slot
	signals []table.Signal // nil when there are new names

	// The last step's, whose memory the next uses again.
	used         []string
	lower, upper []float64
	scratch      []string
}

type slot struct {
	x     float64
	set   bool
	fault error
}

// slot returns the index of name's slot. It is likely to be hint.
func (v *values) slot(name []byte, hint int) (int, error) {
	if hint < len(v.names) && v.names[hint] == string(name) {
		return hint, nil
	}
	if i, ok := v.index[string(name)]; ok {
		return i, nil
	}
	if len(v.names) == table.MaxColumns {
		return 0, fmt.Errorf("the stream has used more names than the limit of %d", table.MaxColumns)
	}
	if v.index == nil {
		v.index = map[string]int{}
	}
	v.index[string(name)] = len(v.names)
	v.names, v.slots, v.signals = append(v.names, string(name)), append(v.slots, slot{}), nil
	return len(v.names) - 1, nil
}

// assemble makes the step's point of the slots, or its box if some are bounds.
func (r *Reader) assemble() (err error) {
	v, step := &r.values, &r.step
	if v.signals == nil {
		v.signals, _ = table.Signals(v.names)
	}
	v.scratch, v.lower, v.upper = v.scratch[:0], v.lower[:0], v.upper[:0]
	box := false
	for _, signal := range v.signals {
		lo, hi := v.slots[signal.Lo], v.slots[signal.Hi]
		fault := cmp.Or(lo.fault, hi.fault)
		switch {
		case !lo.set && !hi.set:
			continue
		case lo.set != hi.set:
			fault = fmt.Errorf("%s has only one of its bounds", text.Quote(signal.Name))
		case fault == nil && lo.x > hi.x:
			return table.Inverted(signal.Name, lo.x, hi.x)
		}
		if fault != nil {
			step.Skipped = append(step.Skipped, tube.Skipped{Name: signal.Name, Reason: r.fault(fault)})
			continue
		}
		v.scratch, v.lower, v.upper = append(v.scratch, signal.Name), append(v.lower, lo.x), append(v.upper, hi.x)
		box = box || signal.Lo != signal.Hi
	}
	if len(v.lower) == 0 {
		if len(step.Skipped) > 0 {
			return errors.Unwrap(step.Skipped[0].Reason)
		}
		return errors.New("there are no values")
	}
	if !slices.Equal(v.used, v.scratch) {
		v.used = slices.Clone(v.scratch)
	}
	if step.Names = v.used; !box {
		step.Point = v.lower
		return nil
	}
	step.Set, err = convex.New(convex.Description{Kind: convex.Box, Vector: slices.Clone(v.lower), Matrix: slices.Clone(v.upper)})
	return err
}
