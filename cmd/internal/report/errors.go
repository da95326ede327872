package report

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach"
	"github.com/pacstl/pacstl/runtime"
)

// Error writes err for people: a mistake in a spec with its line and a caret,
// and anything else after prefix.
func Error(w io.Writer, prefix string, err error) {
	switch e := err.(type) {
	case *runtime.Error:
		worded := *e
		if e.Cause != nil {
			worded.Message = strings.Replace(e.Message, e.Cause.Error(), Message(e.Cause), 1)
		}
		fmt.Fprintln(w, strings.TrimSuffix(worded.Detail(), "\n"))
		return
	case interface{ Unwrap() []error }:
		// A message with several %w is one error, and a joined one a list.
		if errs := e.Unwrap(); errors.Join(errs...).Error() == err.Error() {
			for _, each := range errs {
				Error(w, prefix, each)
			}
			return
		}
	case *fs.PathError:
		err = fmt.Errorf("%s: %w", e.Path, e.Err)
	}
	fmt.Fprintln(w, prefix+text.Printable(Message(err)))
}

// Message returns the text of an error or a warning, with the options that it
// mentions called by their flags.
func Message(err error) string { return reach.Message(err, flag) }

// flags has the flags that are not their option's name in lower case with hyphens.
var flags = map[string]string{
	"Clip":   "--end clip",
	"Params": "--set",
}

func flag(option, value string) string {
	name, irregular := flags[option]
	if !irregular {
		name = "-"
		for _, c := range option {
			if unicode.IsUpper(c) {
				name += "-"
			}
			name += string(unicode.ToLower(c))
		}
	}
	return strings.TrimSpace(name + " " + value)
}
