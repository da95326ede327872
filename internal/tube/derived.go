package tube

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pacstl/pacstl/internal/expr"
)

// Derived defines a dimension by an expression of a run's signals, such as
// y − 1.15·ref or rate(u). A set then bounds that value directly, which is
// tighter than working it out from the bounds on its signals.
type Derived struct {
	// Tape is standalone (see expr.Tape.Standalone), and reads only signals.
	Tape expr.Tape
}

// maxTape is the most instructions that define a dimension, far more than an atom has.
const maxTape = 1 << 12

func (d *Data) checkDerived() error {
	if len(d.Derived) > 0 && (d.Signals() < 1 || d.Names == nil) {
		return errors.New("a tube with derived dimensions needs names, and at least one signal")
	}
	for i, derived := range d.Derived {
		err := derived.Tape.Standalone(d.Signals())
		if len(derived.Tape) > maxTape {
			err = fmt.Errorf("it has %d instructions; the limit is %d", len(derived.Tape), maxTape)
		}
		if err != nil {
			return fmt.Errorf("the derived dimension %q: %w", d.Names[d.Signals()+i], err)
		}
	}
	return nil
}

// ReadsTime reports whether the value depends on the time itself.
func (d Derived) ReadsTime() bool {
	return slices.ContainsFunc(d.Tape, func(in expr.Instr) bool { return in.Op == expr.Time })
}

// ReadsClock reports whether the value depends on the unit of the times, as t, a
// rate and an integral do. It is stored in the tube's unit.
func (d Derived) ReadsClock() bool {
	return slices.ContainsFunc(d.Tape, func(in expr.Instr) bool { return in.Op == expr.Time || in.Op == expr.Elapsed || in.Op == expr.Integral })
}

// Reads reports whether the value depends on a signal.
func (d Derived) Reads(signal int) bool {
	for _, in := range d.Tape {
		if in.Op == expr.State && int(in.A) == signal {
			return true
		}
	}
	return false
}
