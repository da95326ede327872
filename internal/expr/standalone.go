package expr

import (
	"errors"
	"fmt"
	"slices"
)

// A standalone tape defines a signal, its last result, from the time and from
// other signals up to the present. It needs no program: its params are written
// in as constants, and its State instructions name dimensions of the data.

// Standalone checks that t is a standalone tape over so many dimensions.
func (t Tape) Standalone(dims int) error {
	if len(t) == 0 {
		return errors.New("it has no instructions")
	}
	for i, in := range t {
		earlier := func(ref Ref) bool { return ref >= 0 && int(ref) < i }
		var valid bool
		switch in.Op {
		case Param, Dt, Input, Center:
		case Const, Time, Later, Elapsed:
			valid = in.A == 0 && in.B == 0
		case State:
			valid = in.A >= 0 && int(in.A) < dims && in.B == 0
		case Shift:
			if earlier(in.A) && earlier(in.B) && t[in.B].Op == Const {
				steps, err := ShiftSteps(t[in.B].Value)
				valid = err == nil && steps <= 0
			}
		default:
			valid = in.Op < NumStored && earlier(in.A) && earlier(in.B) && (in.Op.Arity() == 2 || in.B == 0)
		}
		if !valid {
			return fmt.Errorf("instruction %d is not valid", i)
		}
	}
	return nil
}

// Fold returns t with the results that are the same at every step made constants.
func (t Tape) Fold(params []float64, dt float64) Tape {
	out := slices.Clone(t)
	for i, uses := range t.Uses() {
		switch in := t[i]; {
		case uses&PerStep != 0 || in.Op == Const:
		case in.Op == Param:
			out[i] = Instr{Value: params[in.A]}
		case in.Op == Dt:
			out[i] = Instr{Value: dt}
		default:
			out[i] = Instr{Value: Apply(in.Op, out[in.A].Value, out[in.B].Value)}
		}
	}
	return out
}

// Isolate returns a standalone tape for a result of t, which has been folded.
// dims gives each state variable's dimension. It fails if the result depends on
// an input, a centre or a later step.
func (t Tape) Isolate(root Ref, dims []int) (out Tape, ok bool) {
	places, most := map[Ref]Ref{}, 0
	var add func(Ref) Ref
	add = func(ref Ref) Ref {
		if place, done := places[ref]; done {
			return place
		}
		in := t[ref]
		if in.Op == State {
			in.A, most = Ref(dims[in.A]), max(most, dims[in.A])
		}
		if in.Op.Arity() > 0 {
			in.A = add(in.A)
		}
		if in.Op.Arity() > 1 {
			in.B = add(in.B)
		}
		places[ref], out = Ref(len(out)), append(out, in)
		return places[ref]
	}
	add(root)
	return out, out.Standalone(most+1) == nil
}

// Find returns the results of t, which has been folded, that compute the same
// as a standalone tape. dims gives each state variable's dimension.
func (t Tape) Find(standalone Tape, dims []int) (found []Ref) {
	// Each distinct expression gets a number, the same in both tapes.
	numbers := map[Instr]Ref{}
	number := func(in Instr, before []Ref) Ref {
		if in.Op.Arity() > 0 {
			in.A = before[in.A]
		}
		if in.Op.Arity() > 1 {
			in.B = before[in.B]
		}
		if commutes := in.Op == Add || in.Op == Mul || in.Op == Min || in.Op == Max; commutes && in.A > in.B {
			in.A, in.B = in.B, in.A
		}
		n, ok := numbers[in]
		if !ok {
			n = Ref(len(numbers))
			numbers[in] = n
		}
		return n
	}
	var wanted, own []Ref
	for _, in := range standalone {
		wanted = append(wanted, number(in, wanted))
	}
	for ref, in := range t {
		if in.Op == State {
			in.A = Ref(dims[in.A])
		}
		if own = append(own, number(in, own)); own[ref] == wanted[len(wanted)-1] {
			found = append(found, Ref(ref))
		}
	}
	return found
}
