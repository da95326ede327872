package atoms

import (
	"math"

	"github.com/pacstl/pacstl/internal/expr"
	"github.com/pacstl/pacstl/runtime/internal/rho"
)

// CheckFlag returns an error if a flag that is known exactly is not 0 or 1 at
// one of the loaded steps from up to to.
func (s *Solver) CheckFlag(atom int32, from, to int) error {
	for i, x := range s.Row(s.Program.Atoms[atom].Value, from, to) {
		if err := s.checkFlag(atom, x, s.frame.Times[from+i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Solver) checkFlag(atom int32, x, time float64) error {
	if x == 0 || x == 1 || math.IsNaN(x) {
		return nil
	}
	a := &s.Program.Atoms[atom]
	return s.Program.Source.Errorf(a.Pos, "%s stands for a formula, so it must be 0 or 1, but at time %v it is %v; to use it as a number, compare it, as in %[1]s > 0", a.Text, time, x)
}

// checkFlags checks, in a frame of one step, the signals that flags read at any step.
func (s *Solver) checkFlags(f *Frame) (err error) {
	for i := 0; i < len(s.flags) && err == nil; i++ {
		in := s.tape[s.Program.Atoms[s.flags[i]].Value]
		for in.Op == expr.Shift || in.Op == expr.Initial {
			in = s.tape[in.A]
		}
		if in.Op == expr.Input {
			err = s.checkFlag(s.flags[i], f.Inputs[in.A][0], f.Times[0])
		} else if in.Op == expr.State && f.Sets == nil {
			err = s.checkFlag(s.flags[i], f.Columns[f.Dims[in.A]][0], f.Times[0])
		}
	}
	return err
}

// flagRange returns the robustness of a flag whose value lies from lo to hi.
func flagRange(lo, hi float64) rho.Range {
	switch {
	case lo > 0.5:
		return rho.Only(rho.Top)
	case hi < 0.5:
		return rho.Only(rho.Bottom)
	}
	return rho.Unknown()
}
