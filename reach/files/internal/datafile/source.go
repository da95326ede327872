package datafile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	places "github.com/pacstl/pacstl/internal/source"
	"github.com/pacstl/pacstl/internal/text"
	"github.com/pacstl/pacstl/reach/files/internal/jsonstep"
)

// maxWhole is the most bytes that are held to read a file in one piece, as
// pickles are, and most pipes. It ends an endless pipe.
const maxWhole = 1 << 30

var errWhole = fmt.Errorf("it is larger than the limit of %d MB for a pipe or a pickle", maxWhole>>20)

// source is a file, a pipe or bytes in memory.
type source struct {
	name   string
	format Format
	size   int64

	// One of these holds the content.
	file *os.File
	data io.ReaderAt
	pipe io.Reader

	info   fs.FileInfo // of file
	closer io.Closer

	json     *jsonstep.Scanner // of a pipe, once something has looked into it
	inFolder bool
}

// openSource opens path, or standard input for "-".
func openSource(path string) (*source, error) {
	if path == "-" {
		s := &source{name: "standard input"}
		return s, s.usePipe(os.Stdin)
	}
	s := &source{name: path}
	f, err := os.Open(path)
	if err != nil {
		return s, err
	}
	s.closer = f
	switch s.info, err = f.Stat(); {
	case err != nil:
		return s, err
	case s.info.IsDir():
		s.format = Folder
		return s, nil
	case !s.info.Mode().IsRegular() || s.info.Size() == 0:
		return s, s.usePipe(f)
	}
	s.file, s.size = f, s.info.Size()
	return s, s.findFormat()
}

func (s *source) findFormat() (err error) {
	head := make([]byte, min(s.size, headSize))
	if _, err := io.ReadFull(s.reader(), head); err != nil {
		return err
	}
	s.format, err = formatOf(head)
	return err
}

// An Input opens a source. It returns one even with an error, for its name.
type Input func() (*source, error)

// Path is a file, a folder, a pipe, or standard input for "-".
func Path(path string) Input { return func() (*source, error) { return openSource(path) } }

// Memory is a file's content, which messages call name.
func Memory(name string, r io.ReaderAt, size int64) Input {
	return func() (*source, error) {
		s := &source{name: name, data: r, size: size}
		if r == nil || size < 0 {
			return s, errors.New("the reader is nil, or its size is negative")
		}
		return s, s.findFormat()
	}
}

// Stream is content that can be read once.
func Stream(name string, r io.Reader) Input {
	return func() (*source, error) {
		s := &source{name: name}
		if r == nil {
			return s, errors.New("the reader is nil")
		}
		return s, s.usePipe(r)
	}
}

// open checks the options and opens the source, which the caller must close.
func (in Input) open(o Options) (*source, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	s, err := in()
	if err != nil {
		s.close()
		return nil, s.fault(err)
	}
	return s, nil
}

// usePipe leaves text to be streamed, and loads anything else.
func (s *source) usePipe(r io.Reader) error {
	buffered := bufio.NewReaderSize(r, headSize)
	head, err := buffered.Peek(headSize)
	if err != nil && err != io.EOF {
		return err
	}
	s.pipe = buffered
	if s.format, err = formatOf(head); err != nil || s.format == Table || s.format == JSON {
		return err
	}
	return s.load()
}

// load takes a pipe's content into memory, where it can be read again.
func (s *source) load() error {
	if s.pipe == nil {
		return nil
	}
	data, err := readWhole(s.pipe, 0)
	s.pipe, s.data, s.size = nil, bytes.NewReader(data), int64(len(data))
	return err
}

func readWhole(r io.Reader, size int64) (data []byte, err error) {
	if size > maxWhole {
		return nil, errWhole
	}
	if r = io.LimitReader(r, maxWhole+1); size == 0 {
		data, err = io.ReadAll(r)
	} else {
		whole := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		_, err = whole.ReadFrom(r)
		data = whole.Bytes()
	}
	if len(data) > maxWhole {
		return nil, errWhole
	}
	return data, err
}

func (s *source) close() {
	if s.closer != nil {
		s.closer.Close()
	}
}

func (s *source) at() io.ReaderAt {
	if s.file != nil {
		return s.file
	}
	return s.data
}

// reader reads from the start. A pipe allows that once.
func (s *source) reader() io.Reader {
	if s.pipe != nil {
		return s.pipe
	}
	return io.NewSectionReader(s.at(), 0, s.size)
}

// scanner reads JSON from the start.
func (s *source) scanner() *jsonstep.Scanner {
	if s.json != nil {
		return s.json
	}
	in := jsonstep.NewScanner(text.NewReader(s.reader()), s.size)
	if s.pipe != nil {
		s.json = in
	}
	return in
}

// share returns how much of the content so many bytes are, or 0 if that is not known.
func (s *source) share(bytes int64) float64 {
	if s.size == 0 {
		return 0
	}
	return min(float64(bytes)/float64(s.size), 1)
}

var errChanged = errors.New("the file changed while it was in use")

// reopen opens a closed source again, so that samples hold no file open between passes.
func (s *source) reopen() (*source, error) {
	again := *s
	if again.closer = nil; s.file == nil {
		return &again, nil
	}
	f, err := os.Open(s.name)
	if err != nil {
		return nil, err
	}
	if info, err := f.Stat(); err != nil || info.Size() != s.size || !info.ModTime().Equal(s.info.ModTime()) {
		f.Close()
		return nil, errChanged
	}
	again.file, again.closer = f, f
	return &again, nil
}

func (s *source) checkUnchanged() error {
	again, err := s.reopen()
	if err == nil {
		again.close()
	}
	return err
}

// fault names the file in err.
func (s *source) fault(err error) error {
	if err == nil {
		return nil
	}
	if path, ok := err.(*fs.PathError); ok {
		err = path.Err
	}
	return &places.FileError{Name: text.Printable(s.name), Err: err}
}
