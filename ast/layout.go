package ast

import (
	"strings"
	"unicode"

	"github.com/pacstl/pacstl/internal/source"
)

const (
	lineWidth  = 88 // columns at which lines are broken; closing brackets may stick out
	indentStep = "    "
	maxIndent  = 12 // steps: deeper nesting would leave no room for the formula
)

// printer collects text in nested groups and then lays it out, after Oppen
// ("Prettyprinting", 1980): the gaps of a group that does not fit on its line
// all become line breaks.
type printer struct {
	flat    *strings.Builder // if not nil, takes the text as it comes, for one line
	pieces  []piece
	width   int // of all pieces so far, on one line
	text    string
	pending []Comment // those of text that are not placed yet
}

type piece struct {
	kind pieceKind
	text string
	n    int
}

type pieceKind uint8

const (
	word       pieceKind = iota // text, n columns wide
	gap                         // text, or a line break
	newline                     // ends the line, if it holds anything
	blank                       // the same, and leaves an empty line
	remark                      // a comment at the end of the line
	beginGroup                  // n is the group's width on one line
	endGroup
	shift // changes the indent by n steps
)

func (p *printer) add(next piece) {
	if p.flat != nil {
		p.flat.WriteString(next.text)
	} else {
		p.pieces = append(p.pieces, next)
	}
}

func (p *printer) write(s string) {
	if p.flat != nil {
		p.flat.WriteString(s)
		return
	}
	n := source.Width(s)
	p.add(piece{word, s, n})
	p.width += n
}

func (p *printer) indent(steps int) { p.add(piece{kind: shift, n: steps}) }

// hang indents the lines that follow, if wanted, until end is called.
func (p *printer) hang(wanted bool) (end func()) {
	if !wanted || p.flat != nil {
		return func() {}
	}
	p.indent(+1)
	return func() { p.indent(-1) }
}

// group begins a group and returns the function that ends it.
func (p *printer) group() (end func()) {
	if p.flat != nil {
		return func() {}
	}
	at, before := len(p.pieces), p.width
	p.add(piece{kind: beginGroup})
	return func() {
		p.add(piece{kind: endGroup})
		p.pieces[at].n = p.width - before
	}
}

// gap adds a place to break the line before what stands at next in the source.
// Comments come out at the first gap that follows them.
func (p *printer) gap(unbroken string, next Pos) {
	p.comments(next)
	p.add(piece{kind: gap, text: unbroken})
	p.width += len(unbroken)
}

// filled prints an item after a space, or on a new line if it does not fit.
func (p *printer) filled(start Pos, print func()) {
	defer p.group()()
	p.gap(" ", start)
	print()
}

func (p *printer) commentBefore(offset int) bool {
	return len(p.pending) > 0 && p.pending[0].From.Offset < offset
}

func (p *printer) comments(before Pos) {
	for p.commentBefore(before.Offset) {
		p.comment()
	}
}

// comment places the next comment: after code if that is where it was, and
// otherwise on a line of its own.
func (p *printer) comment() {
	c := p.pending[0]
	p.pending = p.pending[1:]
	if strings.Contains(p.spaceBefore(c.From.Offset), "\n") {
		p.add(piece{kind: newline})
	}
	p.add(piece{kind: remark, text: c.Text})
	p.add(piece{kind: newline})
	p.width += lineWidth + 1 // no group around a comment fits on a line
}

// spaceBefore returns the white space that ends at offset in the source.
func (p *printer) spaceBefore(offset int) string {
	before := p.text[:min(max(offset, 0), len(p.text))]
	return before[len(strings.TrimRightFunc(before, unicode.IsSpace)):]
}

// line is a line of output.
type line struct {
	indent  string
	code    string
	comment string
	width   int // of indent and code
}

// lines lays the pieces out.
func (p *printer) lines() string {
	var (
		done    []line
		current line
		code    strings.Builder
		depth   int
		broken  []bool // for each open group
	)
	finish := func() {
		if current.code = code.String(); current.code != "" || current.comment != "" {
			done = append(done, current)
			code.Reset()
		}
		indent := strings.Repeat(indentStep, min(depth, maxIndent))
		current = line{indent: indent, width: len(indent)}
	}
	for _, piece := range p.pieces {
		switch piece.kind {
		case word:
			code.WriteString(piece.text)
			current.width += piece.n
		case gap:
			if broken[len(broken)-1] {
				finish()
			} else {
				code.WriteString(piece.text)
				current.width += len(piece.text)
			}
		case newline:
			finish()
		case blank:
			if finish(); len(done) > 0 {
				done = append(done, line{})
			}
		case remark:
			current.comment = piece.text
		case beginGroup:
			broken = append(broken, current.width+piece.n > lineWidth)
		case endGroup:
			broken = broken[:len(broken)-1]
		case shift:
			depth += piece.n
		}
	}
	return join(done)
}

// join writes the lines out, aligning the comments that end neighbouring ones.
func join(lines []line) string {
	annotated := func(i int) bool { return i < len(lines) && lines[i].code != "" && lines[i].comment != "" }
	var b strings.Builder
	column := 0
	for i, l := range lines {
		b.WriteString(l.indent + l.code)
		if annotated(i) {
			if i == 0 || !annotated(i-1) {
				column = 0
				for j := i; annotated(j); j++ {
					column = max(column, min(lines[j].width, lineWidth))
				}
			}
			b.WriteString(strings.Repeat(" ", max(column-l.width, 0)+2))
		}
		b.WriteString(l.comment + "\n")
	}
	return b.String()
}
