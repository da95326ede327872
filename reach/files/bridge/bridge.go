// Package bridge hands package cli what package files does not export yet.
package bridge

import (
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/stepio"
)

type (
	Options     = datafile.Options
	LineError   = stepio.LineError
	StepOptions = stepio.Options
	Reader      = stepio.Reader
	Step        = stepio.Step
)

var (
	IsData     = datafile.IsData
	ReadInputs = datafile.ReadInputs
	NewReader  = stepio.NewReader
	List       = text.List
)
