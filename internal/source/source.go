// Package source holds positions in spec text and the errors that point at them.
package source

import "fmt"

// Pos is a place in a text. The zero Pos is no place.
type Pos struct {
	Offset int // in bytes, from 0
	Line   int // from 1
	Column int // in characters, from 1
}

// File is a spec's text, decoded to UTF-8, and the name that messages call it by.
type File struct {
	Name string
	Text string
}

// Errorf returns an error that points at pos.
func (f File) Errorf(pos Pos, format string, args ...any) *Error {
	return &Error{File: f.Name, Pos: pos, Message: fmt.Sprintf(format, args...), Source: f.line(pos)}
}

// Wrap returns cause as an error that points at pos.
func (f File) Wrap(pos Pos, cause error) *Error {
	return &Error{File: f.Name, Pos: pos, Message: cause.Error(), Source: f.line(pos), Cause: cause}
}
