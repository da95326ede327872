// Package option makes errors and warnings that mention options, so that each
// front end can call those by its own names: --time-unit, or time_unit=.
package option

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Mention is an option as an argument of Errorf.
type Mention struct{ name, value string }

// Named mentions an option by its name in Go, such as "TimeUnit".
func Named(name string) Mention { return Mention{name: name} }

// Set mentions an option with a value, as in advice to set TimeUnit to "ms".
func Set(name, value string) Mention { return Mention{name, value} }

// Error is reach.OptionError, where it is explained.
type Error struct {
	Option string // the first that the message mentions

	format string
	args   []any
}

// Errorf is fmt.Errorf for a message that has a Mention among its arguments.
func Errorf(format string, args ...any) error {
	e := &Error{format: format, args: args}
	for _, arg := range args {
		if m, ok := arg.(Mention); ok {
			e.Option = m.name
			break
		}
	}
	return e
}

// Error returns the message, with options called by their names in Go.
func (e *Error) Error() string { return e.named(goName).Error() }

// Unwrap returns the error that the message wraps, if any.
func (e *Error) Unwrap() error { return errors.Unwrap(e.named(goName)) }

func goName(name, value string) string {
	if value == "" {
		return "option " + name
	}
	return "option " + name + " = " + value
}

func (e *Error) named(name func(option, value string) string) error {
	if e == nil {
		return errors.New("<nil>")
	}
	args := slices.Clone(e.args)
	for i, arg := range args {
		if m, ok := arg.(Mention); ok {
			args[i] = name(m.name, m.value)
		}
	}
	return fmt.Errorf(e.format, args...)
}

// Message is reach.Message, where it is explained.
func Message(err error, name func(option, value string) string) string {
	var inner []error
	switch e := err.(type) {
	case nil:
		return ""
	case *Error:
		if name != nil {
			return Message(e.named(name), name)
		}
	case interface{ Unwrap() error }:
		inner = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		inner = e.Unwrap()
	}
	// A wrapper's text holds the texts of what it wraps.
	message := err.Error()
	for _, cause := range inner {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), Message(cause, name), 1)
		}
	}
	return message
}
