package outdir

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

const scratchPrefix = ".spate-"

// rename is a variable so that a test can make each step of a swap fail.
var rename = os.Rename

// change is a set of files to put in place or to remove, which happens whole or not at all.
type change struct {
	steps []step
	// scratch has a scratch folder inside each folder that changes, since a rename cannot cross file systems.
	scratch map[string]string
	// made lists the folders that did not exist, outermost first.
	made []string
}

// step moves what is at target to aside, and then staged, if there is one, to target.
type step struct {
	target, aside, staged string
}

// move is a rename that was made.
type move struct {
	from, to string
}

// transact lets prepare stage a change, and then swaps it in.
func transact(prepare func(*change) error) error {
	c := &change{scratch: map[string]string{}}
	var moves []move
	err := prepare(c)
	if err == nil {
		moves, err = c.swap()
	}
	if err == nil {
		return c.removeScratch()
	}
	undoErr := undo(moves)
	if undoErr != nil {
		// The scratch folders now hold the only copies.
		return fmt.Errorf("%w. Some earlier files could not be put back, and are in folders named %s*: %w", err, scratchPrefix, undoErr)
	}
	err = errors.Join(err, c.removeScratch())
	for _, dir := range slices.Backward(c.made) {
		err = errors.Join(err, os.Remove(dir))
	}
	return fmt.Errorf("%w. No file was changed", err)
}

// put stages a file for target.
func (c *change) put(target string, write func(io.Writer) error) error {
	s, err := c.newStep(target)
	if err != nil {
		return err
	}
	s.staged = filepath.Join(filepath.Dir(s.aside), strconv.Itoa(len(c.steps)))
	c.steps = append(c.steps, s)
	file, err := os.Create(s.staged)
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err != nil {
		return fmt.Errorf("writing %s: %w", target, err)
	}
	return nil
}

// remove marks target for removal.
func (c *change) remove(target string) error {
	s, err := c.newStep(target)
	if err != nil {
		return err
	}
	c.steps = append(c.steps, s)
	return nil
}

func (c *change) newStep(target string) (step, error) {
	dir := filepath.Dir(target)
	if c.scratch[dir] == "" {
		err := c.makeFolder(dir)
		if err != nil {
			return step{}, err
		}
		scratch, err := os.MkdirTemp(dir, scratchPrefix)
		if err != nil {
			return step{}, err
		}
		c.scratch[dir] = scratch
	}
	// A file that cannot be put back must be known by its name.
	name := strconv.Itoa(len(c.steps)) + "-" + filepath.Base(target)
	return step{target: target, aside: filepath.Join(c.scratch[dir], name)}, nil
}

// makeFolder is [os.MkdirAll] that notes what it made.
func (c *change) makeFolder(dir string) error {
	if !missing(dir) || dir == filepath.Dir(dir) {
		return nil
	}
	err := c.makeFolder(filepath.Dir(dir))
	if err != nil {
		return err
	}
	err = os.Mkdir(dir, 0o755)
	switch {
	case err == nil:
		c.made = append(c.made, dir)
	case errors.Is(err, os.ErrExist):
		// Runs side by side may share a new parent folder.
		return nil
	}
	return err
}

// swap carries out the steps, and returns the renames that it made, also after an error.
func (c *change) swap() ([]move, error) {
	var made []move
	for _, s := range c.steps {
		var moves []move
		if !missing(s.target) {
			moves = append(moves, move{s.target, s.aside})
		}
		if s.staged != "" {
			moves = append(moves, move{s.staged, s.target})
		}
		for _, m := range moves {
			err := rename(m.from, m.to)
			if err != nil {
				return made, fmt.Errorf("replacing %s, which another program may have open: %w", s.target, err)
			}
			made = append(made, m)
		}
	}
	return made, nil
}

func undo(moves []move) error {
	var err error
	for _, m := range slices.Backward(moves) {
		err = errors.Join(err, rename(m.to, m.from))
	}
	return err
}

func (c *change) removeScratch() error {
	var err error
	for _, dir := range c.scratch {
		err = errors.Join(err, os.RemoveAll(dir))
	}
	return err
}
