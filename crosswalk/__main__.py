from crosswalk.cli import run

if __name__ == "__main__":  # A worker that is spawned imports this module too.
    run()
