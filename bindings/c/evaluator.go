//go:build cgo

package main

// #include "private.h"
import "C"

import (
	"context"
	"math"
	"slices"

	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/runtime"
)

type evaluator struct {
	*runtime.Evaluator
	warnings warningText
}

var evaluators = handle.Table[*evaluator]{Kind: "evaluator"}

func withEvaluator(h C.pacstl_evaluator, use func(*evaluator) error) C.pacstl_status {
	return guard(func() error { return evaluators.Use(uint64(h.id), use) })
}

//export pacstl_evaluator_new
func pacstl_evaluator_new(h C.pacstl_program, p *C.const_options, out *C.pacstl_evaluator) C.pacstl_status {
	return create(out, func() (uint64, error) {
		program, err := programs.Get(uint64(h.id))
		if err != nil {
			return 0, err
		}
		o, err := options(p)
		if err != nil {
			return 0, err
		}
		e, err := program.NewEvaluator(o)
		if err != nil {
			return 0, err
		}
		return evaluators.Add(&evaluator{Evaluator: e}), nil
	})
}

//export pacstl_evaluator_set_param
func pacstl_evaluator_set_param(h C.pacstl_evaluator, name *C.const_char, value C.double) C.pacstl_status {
	return withEvaluator(h, func(e *evaluator) error {
		s, err := text("name", name)
		if err != nil {
			return err
		}
		param, err := e.Param(s)
		if err == nil {
			param.Set(float64(value))
		}
		return err
	})
}

//export pacstl_evaluator_set_input
func pacstl_evaluator_set_input(h C.pacstl_evaluator, name *C.const_char, p *C.const_double, count C.size_t) C.pacstl_status {
	return withEvaluator(h, func(e *evaluator) error {
		values, err := numbers("values", p, count)
		if err != nil {
			return err
		}
		return setInput(e.Input, name, values...)
	})
}

func setInput(find func(name string) (runtime.Input, error), name *C.const_char, values ...float64) error {
	s, err := text("name", name)
	if err != nil {
		return err
	}
	input, err := find(s)
	if err == nil {
		input.Set(values...)
	}
	return err
}

//export pacstl_evaluator_observe
func pacstl_evaluator_observe(h C.pacstl_evaluator, p *C.const_double, count C.size_t) C.pacstl_status {
	return withEvaluator(h, func(e *evaluator) error {
		values, err := numbers("values", p, count)
		if err == nil {
			e.Observe(values...)
		}
		return err
	})
}

//export pacstl_evaluator_eval
func pacstl_evaluator_eval(h C.pacstl_evaluator, on C.pacstl_tube, out *C.pacstl_result) C.pacstl_status {
	return eval(context.Background(), h, on, out)
}

func eval(ctx context.Context, h C.pacstl_evaluator, on C.pacstl_tube, out *C.pacstl_result) C.pacstl_status {
	if out != nil {
		inf, nan := C.double(math.Inf(1)), C.double(math.NaN())
		*out = C.pacstl_result{lower: -inf, upper: inf, t_lower: nan, t_upper: nan, epsilon: 1}
	}
	return withEvaluator(h, func(e *evaluator) error {
		if out == nil {
			return isNull("result")
		}
		t, err := tubes.Get(uint64(on.id))
		if err != nil {
			return err
		}
		r, err := e.Eval(ctx, t.Tube)
		if err != nil {
			return err
		}
		out.verdict, out.exact = C.pacstl_verdict(r.Verdict), flag(r.Exact)
		out.lower, out.upper = C.double(r.Lower), C.double(r.Upper)
		if r.LowerCause.Atom != "" {
			out.t_lower = C.double(r.LowerCause.Time)
		}
		if r.UpperCause.Atom != "" {
			out.t_upper = C.double(r.UpperCause.Time)
		}
		switch {
		case r.Deterministic:
			out.epsilon = 0
		case r.Guaranteed && r.Guarantee.Repeats == 0:
			out.epsilon, out.beta = C.double(r.Guarantee.Epsilon), C.double(r.Guarantee.Beta)
		}
		out.warnings = e.warnings.set(slices.Concat(t.notices, e.Warnings(t.Tube, r)))
		return nil
	})
}

func flag(b bool) C.int {
	if b {
		return 1
	}
	return 0
}

//export pacstl_evaluator_probability
func pacstl_evaluator_probability(h C.pacstl_evaluator, on C.pacstl_tube, out *C.pacstl_probability) C.pacstl_status {
	if out != nil {
		*out = C.pacstl_probability{upper: 1}
	}
	return withEvaluator(h, func(e *evaluator) error {
		if out == nil {
			return isNull("probability")
		}
		t, err := tubes.Get(uint64(on.id))
		if err != nil {
			return err
		}
		r, err := e.Check(context.Background(), t.Tube, runtime.Request{})
		if err == nil && r.Probability != nil {
			*out = C.pacstl_probability{lower: C.double(r.Probability.Lower), upper: C.double(r.Probability.Upper), beta: C.double(r.Probability.Beta)}
		}
		return err
	})
}

//export pacstl_evaluator_free
func pacstl_evaluator_free(h C.pacstl_evaluator) C.pacstl_status {
	return guard(func() error { return evaluators.Remove(uint64(h.id), func(e *evaluator) { e.warnings.set(nil) }) })
}
