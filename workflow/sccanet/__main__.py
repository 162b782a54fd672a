from sccanet.cli.main import main

raise SystemExit(main())
