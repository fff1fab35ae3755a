BEGIN TRANSACTION;
CREATE TABLE alarm (id TEXT PRIMARY KEY, time INT NOT NULL, open INT NOT NULL, body TEXT NOT NULL);
INSERT INTO "alarm" VALUES('c82659e3669136d3',1772430634920000000,0,'{"id":"c82659e3669136d3","rule":"short-warning","subject":"P3376","detail":"","priority":1,"title":{"en":"Short warning","cs":"Krátká výstraha"},"message":{"en":"The warning had lasted 28.5 s when the train reached the road; the design requires at least 33.9 s.","cs":"Při příjezdu vlaku na přejezd trvala výstraha 28,5 s; projekt požaduje nejméně 33,9 s."},"time":"2026-03-02T05:50:34.920+00:00","finding":"6f38ad85b39bcc58","passage":"5c50acf21f5b097f","crossings":["P3376"],"lasting":false,"active":false,"cleared":"2026-03-02T07:00:02.192036+00:00","acknowledged":true,"acknowledgement":{"by":"admin","time":"2026-03-02T07:00:02.192036+00:00","note":"Relé vyměněno"},"open":false,"suppressed":null,"suppressed_until":null,"in_maintenance":false,"group":"short-warning/P3376/","count":1,"previous":null,"announced":"2026-03-02T07:00:00.837269+00:00","escalated_to":[],"recorded":true,"expires":null,"doubted":false,"returned":null,"faults":["1"],"incident":"5c50acf21f5b097f","acknowledged_with":null,"action":{"en":"Ask the driver what happened. Order trains to run with caution, and call the maintainer at once.","cs":"Ověřte situaci u strojvedoucího. Další vlaky zpravujte rozkazem Op a ihned volejte údržbu."},"gravity":101}');
INSERT INTO "alarm" VALUES('3650b7885c555064',1772430601000000000,1,'{"id":"3650b7885c555064","rule":"late-warning","subject":"P3376","detail":"","priority":1,"title":{"en":"Late warning","cs":"Opožděná výstraha"},"message":{"en":"The warning started 6.5 s after the train was announced; the design allows 1 s.","cs":"Výstraha začala 6,5 s po ohlášení vlaku; projekt připouští nejvýše 1 s."},"time":"2026-03-02T05:50:01.000+00:00","finding":"6addcf0235dcb719","passage":"5c50acf21f5b097f","crossings":["P3376"],"lasting":false,"active":true,"cleared":null,"acknowledged":false,"acknowledgement":null,"open":true,"suppressed":null,"suppressed_until":null,"in_maintenance":true,"group":"late-warning/P3376/","count":1,"previous":null,"announced":"2026-03-02T07:00:00.837269+00:00","escalated_to":[],"recorded":true,"expires":null,"doubted":false,"returned":null,"faults":["1"],"incident":"5c50acf21f5b097f","acknowledged_with":null,"action":{"en":"Order trains to run with caution, and call the maintainer at once.","cs":"Zpravujte vlaky rozkazem Op a ihned volejte údržbu."},"gravity":199}');
CREATE TABLE audit (id TEXT PRIMARY KEY, time INT NOT NULL, body TEXT NOT NULL);
INSERT INTO "audit" VALUES('18f2e4ad48ef0ba75e5334',1772434802113480000,'{"id":"18f2e4ad48ef0ba75e5334","time":"2026-03-02T07:00:02.113480+00:00","by":"admin","action":"login","target":"admin","note":"","detail":"127.0.0.1","crossings":[]}');
INSERT INTO "audit" VALUES('18f2e4ad4d9eecb5c6ef89',1772434802192036000,'{"id":"18f2e4ad4d9eecb5c6ef89","time":"2026-03-02T07:00:02.192036+00:00","by":"admin","action":"acknowledge","target":"c82659e3669136d3","note":"Relé vyměněno","detail":"short-warning/P3376/","crossings":["P3376"]}');
INSERT INTO "audit" VALUES('18f2e4ad4dec4aefb77177',1772434802197161000,'{"id":"18f2e4ad4dec4aefb77177","time":"2026-03-02T07:00:02.197161+00:00","by":"admin","action":"maintenance-open","target":"P3376","note":"","detail":"until 2026-03-02T09:00:02.197161+00:00","crossings":["P3376"]}');
CREATE TABLE audit_chain (seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, hash BLOB NOT NULL);
INSERT INTO "audit_chain" VALUES(1,'18f2e4ad48ef0ba75e5334',X'212D54D9BD614FD48C5819CB8709D036');
INSERT INTO "audit_chain" VALUES(2,'18f2e4ad4d9eecb5c6ef89',X'52EBB17F5024949232208172D6AD3FF7');
INSERT INTO "audit_chain" VALUES(3,'18f2e4ad4dec4aefb77177',X'F5604F84D33B14C962DD6DBABF07577D');
CREATE TABLE audit_end (name TEXT PRIMARY KEY, seq INT NOT NULL, hash BLOB NOT NULL);
INSERT INTO "audit_end" VALUES('head',3,X'F5604F84D33B14C962DD6DBABF07577D');
CREATE TABLE concern (id TEXT, crossing TEXT, PRIMARY KEY (id, crossing)) WITHOUT ROWID;
INSERT INTO "concern" VALUES('1','P3376');
INSERT INTO "concern" VALUES('18f2e4ad4d9eecb5c6ef89','P3376');
INSERT INTO "concern" VALUES('18f2e4ad4dec4aefb77177','P3376');
INSERT INTO "concern" VALUES('3650b7885c555064','P3376');
INSERT INTO "concern" VALUES('c82659e3669136d3','P3376');
CREATE TABLE design_acknowledgement (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE fault (id TEXT PRIMARY KEY, time INT NOT NULL, closed INT, body TEXT NOT NULL);
INSERT INTO "fault" VALUES('1',1772430601000000000,NULL,'{"id":"1","crossing":"P3376","time":"2026-03-02T05:50:01.000+00:00","opened_by":"pzsdiag","title":{"en":"Short warning","cs":"Krátká výstraha"},"priority":1,"gravity":101,"description":"","open":true,"alarms":["3650b7885c555064","c82659e3669136d3"],"passages":["5c50acf21f5b097f"],"acknowledged":"2026-03-02T07:00:02.192036+00:00","told":[],"measure":null,"cause":null,"repair":null,"closed":null,"closed_by":null,"awaits_lifting":false,"lifted":null,"measure_needless":null,"measure_in_force":false,"measure_due":true}');
CREATE TABLE fault_entry (
        seq INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, fault TEXT NOT NULL, body TEXT NOT NULL
    );
INSERT INTO "fault_entry" VALUES(1,'18f2e4acfcdf3e780a0efc','1','{"id":"18f2e4acfcdf3e780a0efc","fault":"1","time":"2026-03-02T05:50:01.000+00:00","by":"pzsdiag","kind":"opened","text":{"en":"The fault was opened.","cs":"Porucha byla zapsána."},"note":"","alarm":null,"passage":null}');
INSERT INTO "fault_entry" VALUES(2,'18f2e4acfce1613888fb4a','1','{"id":"18f2e4acfce1613888fb4a","fault":"1","time":"2026-03-02T05:50:01.000+00:00","by":"pzsdiag","kind":"alarm","text":{"en":"Late warning. The warning started 6.5 s after the train was announced; the design allows 1 s.","cs":"Opožděná výstraha. Výstraha začala 6,5 s po ohlášení vlaku; projekt připouští nejvýše 1 s."},"note":"","alarm":"3650b7885c555064","passage":"5c50acf21f5b097f"}');
INSERT INTO "fault_entry" VALUES(3,'18f2e4acfce3ed667fa3df','1','{"id":"18f2e4acfce3ed667fa3df","fault":"1","time":"2026-03-02T05:50:34.920+00:00","by":"pzsdiag","kind":"alarm","text":{"en":"Short warning. The warning had lasted 28.5 s when the train reached the road; the design requires at least 33.9 s.","cs":"Krátká výstraha. Při příjezdu vlaku na přejezd trvala výstraha 28,5 s; projekt požaduje nejméně 33,9 s."},"note":"","alarm":"c82659e3669136d3","passage":"5c50acf21f5b097f"}');
INSERT INTO "fault_entry" VALUES(4,'18f2e4ad4da1075cbf968f','1','{"id":"18f2e4ad4da1075cbf968f","fault":"1","time":"2026-03-02T07:00:02.192036+00:00","by":"admin","kind":"acknowledged","text":{"en":"Acknowledged: Short warning.","cs":"Potvrzeno: Krátká výstraha."},"note":"Relé vyměněno","alarm":"c82659e3669136d3","passage":"5c50acf21f5b097f"}');
CREATE TABLE letter (id TEXT PRIMARY KEY);
CREATE TABLE maintenance (id TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "maintenance" VALUES('P3376','{"crossing":"P3376","start":"2026-03-02T07:00:02.197161+00:00","until":"2026-03-02T09:00:02.197161+00:00","by":"admin","note":""}');
CREATE TABLE meta (key TEXT PRIMARY KEY, value) WITHOUT ROWID;
INSERT INTO "meta" VALUES('alarms_id','c333ec37');
INSERT INTO "meta" VALUES('changes',5);
INSERT INTO "meta" VALUES('roll mark accounts.sqlite','{"id":"73141357","changes":1,"losses":0,"time":1772434800009567000}');
INSERT INTO "meta" VALUES('roll mark journal.sqlite','{"id":"287ff0ae","changes":40,"losses":0,"time":1772434800009567000}');
CREATE TABLE notice (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE pruning (
        day INTEGER PRIMARY KEY, time INT NOT NULL, before INT NOT NULL,
        alarms INT NOT NULL, entries INT NOT NULL
    );
CREATE TABLE shelf (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE TABLE site_change (id TEXT PRIMARY KEY, body TEXT NOT NULL);
INSERT INTO "site_change" VALUES('18f2e4acff8b1ed7763ba7','{"id":"18f2e4acff8b1ed7763ba7","time":"2026-03-02T07:00:00.882242+00:00","by":"pzsdiag","kind":"start","version":"014f0d9195a7","changes":[],"unlisted":0,"problems":[]}');
CREATE TABLE switch_out (id TEXT PRIMARY KEY, body TEXT NOT NULL);
CREATE INDEX alarm_by_time ON alarm (time, id);
CREATE INDEX alarm_open ON alarm (time, id) WHERE open;
CREATE INDEX audit_by_time ON audit (time, id);
CREATE INDEX concern_by_crossing ON concern (crossing);
CREATE INDEX fault_by_time ON fault (time, id);
CREATE INDEX fault_entry_by_fault ON fault_entry (fault);
CREATE TRIGGER fault_entry_is_never_changed BEFORE UPDATE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
CREATE TRIGGER fault_entry_is_never_removed BEFORE DELETE ON fault_entry
        BEGIN SELECT raise(ABORT, 'the history of a fault is append-only'); END;
COMMIT;
PRAGMA user_version = 3;
