// Package bridge hands package cli what package files does not export yet.
package bridge

import (
	"github.com/pacstl/pacstl/reach/files/internal/datafile"
	"github.com/pacstl/pacstl/reach/files/internal/stepio"
	"github.com/pacstl/pacstl/reach/files/internal/table"
)

type (
	Content     = datafile.Content
	Options     = datafile.Options
	Format      = datafile.Format
	Samples     = datafile.Samples
	LineError   = stepio.LineError
	StepOptions = stepio.Options
	Reader      = stepio.Reader
	Step        = stepio.Step
)

const (
	Binary = datafile.Binary
	JSON   = datafile.JSON
)

var (
	KeepsLabels  = datafile.KeepsLabels
	Read         = datafile.Read
	WriteSamples = datafile.WriteSamples
	WriteTube    = datafile.WriteTube
	IsData       = datafile.IsData
	ReadInputs   = datafile.ReadInputs
	NewReader    = stepio.NewReader
	List         = table.List
)
