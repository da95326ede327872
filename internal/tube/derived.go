package tube

import (
	"errors"
	"fmt"

	"github.com/pacstl/pacstl/internal/expr"
)

// Derived defines a dimension by an expression of a run's signals, such as
// y − 1.15·ref or rate(u). A set then bounds that value directly, which is
// tighter than working it out from the bounds on its signals.
type Derived struct {
	// Tape's last instruction gives the value. State number j is dimension j of
	// the tube, which is a signal. Params have been replaced by their values, and
	// nothing reads an input, the time or a centre.
	Tape expr.Tape
}

// maxTape is the most instructions that define a dimension, far more than an atom has.
const maxTape = 1 << 12

func (d *Data) checkDerived() error {
	if len(d.Derived) > 0 && (d.Signals() < 1 || d.Names == nil) {
		return errors.New("a tube with derived dimensions needs names, and at least one signal")
	}
	for i, derived := range d.Derived {
		if err := derived.Check(d.Signals()); err != nil {
			return fmt.Errorf("the derived dimension %q: %w", d.Names[d.Signals()+i], err)
		}
	}
	return nil
}

// Check returns an error unless the tape can run on that many signals.
func (d Derived) Check(signals int) error {
	if len(d.Tape) == 0 || len(d.Tape) > maxTape {
		return fmt.Errorf("it has %d instructions; it must have from 1 to %d", len(d.Tape), maxTape)
	}
	for i, in := range d.Tape {
		below := func(r expr.Ref, n int) bool { return r >= 0 && int(r) < n }
		switch {
		case in.Op >= expr.NumOps:
			return fmt.Errorf("instruction %d has the unknown operation %d", i, uint8(in.Op))
		case in.Op == expr.Param || in.Op == expr.Time || in.Op == expr.Input || in.Op == expr.Center:
			return fmt.Errorf("instruction %d is %v, but only signals and numbers can be read", i, in.Op)
		case in.Op == expr.State && !below(in.A, signals):
			return fmt.Errorf("instruction %d reads signal %d, but there are %d", i, in.A, signals)
		case in.Op.Arity() > 0 && !below(in.A, i) || in.Op.Arity() > 1 && !below(in.B, i):
			return fmt.Errorf("instruction %d reads a result that does not come before it", i)
		}
	}
	return nil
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
