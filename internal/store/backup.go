package store

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
)

// The errors of a backup or a restore that the user can mend.
var (
	ErrDamaged  = errors.New("it is damaged, or is not a Spate backup")
	ErrNotEmpty = errors.New("it holds work already")
)

// Backup writes the work as it stood at one moment to a new file at path, whole or not at all. A
// server may run meanwhile. The database keeps its storage version, which may be an older one.
//
// A backup of either database is the gzip of a SQLite file. SQLite alone would not notice a changed
// byte within a row, and gzip's checksum does.
func (l Location) Backup(ctx context.Context, path string) error {
	err := checkFree(path)
	if err != nil {
		return err
	}
	source, err := l.connect(ctx, false)
	if err != nil {
		return err
	}
	defer source.Close()
	version, err := source.storedVersion(ctx)
	if err != nil {
		return fmt.Errorf("opening %s: %w", source, err)
	}

	dir, err := os.MkdirTemp(filepath.Dir(path), ".spate-backup-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	plain, packed := filepath.Join(dir, FileName), filepath.Join(dir, FileName+".gz")
	if err := source.snapshot(ctx, version, plain); err != nil {
		return err
	}
	if err := pack(plain, packed); err != nil {
		return err
	}
	// The name may have been taken since, even by the database's own log.
	err = checkFree(path)
	if err != nil {
		return err
	}
	return os.Rename(packed, path)
}

func checkFree(path string) error {
	_, err := os.Lstat(path)
	if err == nil {
		return &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	return nil
}

// storedVersion returns the database's storage version, if it has one that this release can read.
func (s *Store) storedVersion(ctx context.Context) (int64, error) {
	stored, known, err := s.versions(ctx)
	if err == nil && stored == 0 {
		err = &VersionError{stored, known}
	}
	return stored, err
}

// connectScratch connects to a SQLite file that need not outlive a crash.
func connectScratch(path string) (*Store, error) {
	return connectFile(path, url.Values{"_pragma": {"synchronous(OFF)"}})
}

// snapshot copies the work, which is of that storage version, into a new SQLite file.
func (s *Store) snapshot(ctx context.Context, version int64, path string) (err error) {
	target, err := connectScratch(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	if err := target.migrateTo(ctx, version); err != nil {
		return err
	}
	tables, err := target.workTables(ctx)
	if err != nil {
		return err
	}
	return copyTables(ctx, tables, s, target)
}

func pack(plain, packed string) error {
	in, err := os.Open(plain)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.OpenFile(packed, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	// Nearly all of the content is compressed already.
	zipped, err := gzip.NewWriterLevel(out, gzip.BestSpeed)
	if err == nil {
		_, err = io.Copy(zipped, in)
		err = errors.Join(err, zipped.Close(), out.Sync())
	}
	return errors.Join(err, out.Close())
}

// Restore copies the work in a backup, of this storage version or an older one, into a folder or
// database that holds none, all or nothing. It holds the server's lock meanwhile.
func (l Location) Restore(ctx context.Context, backup io.Reader) error {
	dir, err := os.MkdirTemp("", "spate-restore-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	source, err := unpack(ctx, backup, filepath.Join(dir, FileName))
	if err != nil {
		return err
	}
	defer source.Close()
	tables, err := source.workTables(ctx)
	if err != nil {
		return err
	}

	target, err := l.connect(ctx, true)
	if err != nil {
		return err
	}
	defer target.Close()
	if err := target.checkEmpty(ctx, tables); err != nil {
		return fmt.Errorf("opening %s: %w", target, err)
	}
	if err := target.migrate(ctx); err != nil {
		return fmt.Errorf("opening %s: %w", target, err)
	}
	return copyTables(ctx, tables, source, target)
}

// unpack writes a backup's database to path, and opens it at the current storage version.
func unpack(ctx context.Context, backup io.Reader, path string) (*Store, error) {
	out, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	zipped, err := gzip.NewReader(backup)
	if err == nil {
		_, err = io.Copy(out, zipped)
	}
	if _, ofDisk := errors.AsType[*fs.PathError](err); err != nil && !ofDisk {
		err = ErrDamaged
	}
	if err := errors.Join(err, out.Close()); err != nil {
		return nil, err
	}

	s, err := connectScratch(path)
	if err != nil {
		return nil, err
	}
	stored, known, err := s.versions(ctx)
	switch {
	case ctx.Err() != nil:
		err = ctx.Err()
	case stored > known:
		err = fmt.Errorf("reading the backup: %w", err)
	case err != nil || stored == 0:
		err = ErrDamaged
	default:
		err = s.migrate(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}
