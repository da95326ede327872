// Package report words results, as text for people and as JSON for scripts.
// The command line and the REPL share it.
package report

import (
	"errors"
	"math"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Spec is one spec's report on one tube, ready to print.
type Spec struct {
	*runtime.Report

	// Command returns a command that follows the advice about an option, or "".
	// If it is nil, advice is given in words alone.
	Command func(option string) string
}

// WarningText words a warning, after the name of its spec if it has one.
func WarningText(w runtime.Warning) string {
	if w.Spec == "" {
		return Message(w)
	}
	return text.Printable(w.Spec) + ": " + Message(w)
}

// until returns the time up to which an unbounded window ran, if there is one.
func (s Spec) until() (t float64, ok bool) { return s.End, math.IsInf(s.Ahead, 1) }

// WarningList words warnings for JSON, where they stand under their spec's name.
func WarningList(warnings []runtime.Warning) []string {
	list := []string{}
	for _, w := range warnings {
		list = append(list, Message(w))
	}
	return list
}

// Advice is one thing to try next.
type Advice struct {
	Why     string `json:"why"`
	Command string `json:"command,omitempty"`
}

// AdviceOf words the library's advice. command is as in Spec.
func AdviceOf(advice []error, command func(option string) string) (list []Advice) {
	for _, err := range advice {
		a := Advice{Why: Message(err)}
		if e, ok := errors.AsType[*reach.OptionError](err); ok && command != nil {
			a.Command = command(e.Option)
		}
		list = append(list, a)
	}
	return list
}
