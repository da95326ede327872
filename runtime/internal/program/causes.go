package program

import "context"

type noCauses struct{}

// WithoutCauses returns a context in which Evaluator.Eval leaves a result's causes
// empty, which is faster. It is for Eval alone: Explain and Gradient need them.
func WithoutCauses(ctx context.Context) context.Context {
	return context.WithValue(ctx, noCauses{}, true)
}

// SkipsCauses reports whether ctx comes from WithoutCauses.
func SkipsCauses(ctx context.Context) bool { return ctx.Value(noCauses{}) != nil }
