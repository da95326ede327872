//go:build cgo

// Command c is pacstl as a shared library. pacstl.h is its manual, and the C
// compiler checks every exported function against it.
package main

// #include "private.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pacstl/pacstl/bindings/internal/handle"
	"github.com/pacstl/pacstl/cmd/report"
	"github.com/pacstl/pacstl/runtime"
)

func main() {}

// guard is the body of every exported function. It turns an error or a panic into a
// status, and keeps the message for the calling thread, on which Go runs it.
func guard(body func() error) C.pacstl_status {
	switch err := recovered(body); {
	case err == nil:
		return C.PACSTL_OK
	case errors.Is(err, errInternal):
		return fail(C.PACSTL_INTERNAL, err.Error())
	case errors.Is(err, handle.ErrBusy):
		return fail(C.PACSTL_BUSY, err.Error())
	case errors.Is(err, handle.ErrInvalid):
		return fail(C.PACSTL_BAD_HANDLE, err.Error())
	default:
		return fail(C.PACSTL_BAD_INPUT, report.Message(err))
	}
}

var errInternal = errors.New("internal error")

func recovered(body func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errInternal, p)
		}
	}()
	return body()
}

func fail(status C.pacstl_status, message string) C.pacstl_status {
	C.pacstl_keep_error(C.CString(message))
	return status
}

// warningText is C text that an evaluator or a monitor lends to its caller.
type warningText struct{ text *C.char }

// set replaces the text, and returns it: nil for no warnings.
func (w *warningText) set(warnings []runtime.Warning) *C.char {
	if w.text != nil {
		free(w.text)
		w.text = nil
	}
	if len(warnings) > 0 {
		lines := make([]string, len(warnings))
		for i, warning := range warnings {
			lines[i] = report.Message(warning)
		}
		w.text = C.CString(strings.Join(lines, "\n"))
	}
	return w.text
}
