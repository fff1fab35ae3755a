/** The words of the help. */

import { translator } from "../lib/i18n.js";
import { texts as common } from "../texts/common.js";

export const texts = {
  help: { en: "Help", cs: "Nápověda" },
  tour: { en: "Start here", cs: "Začněte zde" },
  page: { en: "This page", cs: "Tato stránka" },
  "tour.demo": {
    en: "These trains are simulated, so you can try every button. In the demo, a planted fault raises an alarm within a minute of the start.",
    cs: "Vlaky jsou simulované, takže si můžete vyzkoušet každé tlačítko. V ukázce vyvolá nastražená závada alarm do minuty od spuštění.",
  },
};

export const t = translator(texts, common);

export const TOUR = [
  {
    address: "#/",
    link: "nav.overview",
    text: {
      en: "every crossing, as it is now. Grey is at rest and turquoise is a warning that runs. Any other colour needs attention.",
      cs: "všechny přejezdy v tuto chvíli. Šedá je klid a tyrkysová běžící výstraha. Každá jiná barva vyžaduje pozornost.",
    },
  },
  {
    address: "#/alarms",
    link: "nav.alarms",
    text: {
      en: "what is wrong. The gravest alarm is also on the bar at the foot of every page. Click it to see the train's timing diagram and the likely cause.",
      cs: "co není v pořádku. Nejzávažnější alarm je i v liště na spodním okraji každé stránky. Klepnutím na něj uvidíte časový diagram jízdy a pravděpodobnou příčinu.",
    },
  },
  {
    address: "#/faults/register",
    link: "nav.faults",
    text: {
      en: "follow a fault from the alarm, through the order to the trains and the repair, to the lifting of the order.",
      cs: "sledujte poruchu od alarmu přes rozkaz pro vlaky a opravu až po zrušení rozkazu.",
    },
  },
  {
    address: "#/health",
    link: "nav.health",
    text: {
      en: "the crossings that need a visit. Open one whose barrier is slowing down, and its trend shows when it will reach the limit.",
      cs: "přejezdy, které potřebují prohlídku. Otevřete ten, jehož závora se zpomaluje; trend ukáže, kdy dosáhne meze.",
    },
  },
  {
    address: "#/month",
    link: "nav.month",
    text: {
      en: "the figures for a manager, ready to print.",
      cs: "čísla pro vedoucího, připravená k tisku.",
    },
  },
];

/** `paths` are the first parts of the addresses that each is about. */
export const PAGES = [
  {
    paths: ["", "line"],
    text: [
      {
        en: "Kilometres rise to the right. The order of things is true, and the distances are not. Click a crossing for its details, or a line's name for its track.",
        cs: "Kilometry rostou doprava. Pořadí prvků odpovídá skutečnosti, vzdálenosti ne. Klepnutím na přejezd zobrazíte jeho podrobnosti, klepnutím na název tratě její kolejiště.",
      },
      {
        en: "The search takes a number, a name, a line or a kilometre, such as 12.7. “My lines” limits the picture and the sound in this browser to the lines that you watch.",
        cs: "Hledat lze podle čísla, názvu, tratě nebo kilometru, například 12,7. Volba „Moje tratě“ omezí v tomto prohlížeči zobrazení i zvuk na tratě, které řídíte.",
      },
    ],
  },
  {
    paths: ["crossing"],
    text: [
      {
        en: "One crossing as it is now, with its last trains, alarms and faults. While a warning runs, the timer compares it with the time that must pass before a train arrives.",
        cs: "Současný stav jednoho přejezdu, jeho poslední vlaky, alarmy a poruchy. Během výstrahy ji časomíra porovnává s dobou, která musí uplynout do příjezdu vlaku.",
      },
    ],
  },
  {
    paths: ["alarms"],
    text: [
      {
        en: "Acknowledging stops the sound and records that you have seen the alarm. It mends nothing, and the crossing stays marked.",
        cs: "Potvrzením umlčíte zvuk a zapíšete, že o alarmu víte. Závadu tím neodstraníte a přejezd zůstane označen.",
      },
      {
        en: "An alarm of priority 2 or 3 can be shelved for up to 24 hours, and then comes back by itself. Priority 1 cannot be shelved.",
        cs: "Alarm priority 2 nebo 3 lze odložit až na 24 hodin; potom se sám vrátí. Prioritu 1 odložit nelze.",
      },
    ],
  },
  {
    paths: ["faults", "fault"],
    text: [
      {
        en: "A fault holds all the alarms of one crossing until the repair. It opens with a grave alarm, or when you report one yourself. No entry can be changed afterwards; add a note instead.",
        cs: "Porucha shromažďuje všechny alarmy jednoho přejezdu až do opravy. Vzniká se závažným alarmem, nebo když ji sami zapíšete. Žádný zápis nelze dodatečně změnit; místo toho připojte poznámku.",
      },
    ],
  },
  {
    paths: ["handover"],
    text: [
      {
        en: "What the next shift must know: all that is still open, and what has happened in this one. Whoever leaves presses “Hand over” and writes a note. Whoever comes presses “Take over”.",
        cs: "Co musí vědět další směna: vše, co zůstává otevřeno, a co se v této směně stalo. Odcházející stiskne „Předat službu“ a napíše poznámku. Nastupující stiskne „Převzít službu“.",
      },
    ],
  },
  {
    paths: ["passages", "findings", "events", "report"],
    text: [
      {
        en: "A passage is one train at one crossing, a finding is a rule that was or may have been broken, and an event is one change of a relay. Click a time to see its diagram. A report puts a period on paper, ready to sign.",
        cs: "Průjezd je jeden vlak na jednom přejezdu, nález je pravidlo, které bylo nebo mohlo být porušeno, a událost je jedna změna relé. Klepnutím na čas zobrazíte diagram. Protokol shrne období na papír k podpisu.",
      },
    ],
  },
  {
    paths: ["passage", "finding", "diagram"],
    text: [
      {
        en: "Each lane of the diagram is one contact, in the colour that it has on the panel. Under a lane, a thin bar is a measured time, and the dashed frame is its limit. Click twice in the diagram to measure between two moments.",
        cs: "Každý řádek diagramu je jeden kontakt, v téže barvě jako na reliéfu. Tenký pruh pod řádkem je naměřená doba a čárkovaný rámeček její mez. Dvěma klepnutími do diagramu změříte dobu mezi dvěma okamžiky.",
      },
    ],
  },
  {
    paths: ["replay"],
    text: [
      {
        en: "This page shows the past, and not the present. The alarm bar at the foot stays live.",
        cs: "Tato stránka ukazuje minulost, nikoli současný stav. Lišta alarmů dole zůstává živá.",
      },
    ],
  },
  {
    paths: ["trends", "health"],
    text: [
      {
        en: "A trend shows a quantity day by day, and the red band lies past its limit. A yellow line is a steady drift, drawn on to the day on which it will reach the limit.",
        cs: "Trend ukazuje veličinu den po dni; červené pásmo leží za její mezí. Žlutá čára je soustavné zhoršování, protažené až ke dni, kdy dosáhne meze.",
      },
      {
        en: "Compare a crossing with its like to tell a fault of its own from the weather or the timetable.",
        cs: "Porovnáním s podobným přejezdem odlišíte jeho vlastní závadu od vlivu počasí nebo jízdního řádu.",
      },
    ],
  },
  {
    paths: ["upload"],
    text: [
      {
        en: "Upload the file that you took from a crossing's recorder. Its trains are judged as the live ones are, but they raise no alarms.",
        cs: "Nahrajte soubor stažený ze záznamového zařízení přejezdu. Jeho vlaky se posoudí stejně jako živé, ale nevyvolají žádný alarm.",
      },
    ],
  },
  {
    paths: ["sources"],
    text: [
      {
        en: "The devices from which the relays are read. While one does not answer, nothing is known of its crossings, although they may be working.",
        cs: "Zařízení, ze kterých se čtou stavy relé. Dokud některé neodpovídá, není o jeho přejezdech nic známo, i když mohou fungovat.",
      },
    ],
  },
  {
    paths: ["system"],
    text: [
      {
        en: "The state of the server itself. After editing the site files, press “Reload the site”. If they have an error, the old site stays in force.",
        cs: "Stav samotného serveru. Po úpravě souborů s konfigurací stiskněte „Znovu načíst konfiguraci“. Je-li v nich chyba, platí dál ta dosavadní.",
      },
    ],
  },
  {
    paths: ["month"],
    text: [
      {
        en: "A month's trains, violations and repairs, beside the month before. The observed time says for how much of the month there was data.",
        cs: "Vlaky, porušení a opravy za měsíc, vedle měsíce předchozího. Sledovaná doba říká, za jakou část měsíce jsou data.",
      },
    ],
  },
];

export const TOPICS = [
  {
    title: { en: "An alarm of priority 1 sounds", cs: "Zní alarm priority 1" },
    numbered: true,
    text: [
      {
        en: "Read the crossing, its kilometre and the advice on the bar at the foot. Protect the trains as your operating rules require; they come before any advice here.",
        cs: "V liště dole si přečtěte přejezd, jeho kilometr a doporučení. Zajistěte jízdu vlaků podle provozních předpisů; ty mají před každým doporučením přednost.",
      },
      {
        en: "Press “Acknowledge”. The dialog offers the wording of the order, and says who is on call.",
        cs: "Stiskněte „Potvrdit“. Dialog nabídne znění rozkazu a ukáže, kdo má pohotovost.",
      },
      {
        en: "Record whom you told and which measure holds. Until you do, the bar says “No measure recorded”.",
        cs: "Zapište, komu jste poruchu ohlásili a jaké opatření platí. Do té doby lišta hlásí „Chybí opatření“.",
      },
      {
        en: "When the maintainer has closed the fault, the bar tells you. The measure holds until you press “Lift the measure”.",
        cs: "Jakmile údržba poruchu uzavře, lišta vám to oznámí. Opatření platí, dokud nestisknete „Zrušit opatření“.",
      },
    ],
  },
  {
    title: { en: "Colours and signs", cs: "Barvy a značky" },
    text: [
      {
        en: "▲1, red – road users may be in danger. Act at once.",
        cs: "▲1, červená – možné ohrožení silničního provozu. Jednejte ihned.",
      },
      { en: "◆2, yellow – needs attention soon.", cs: "◆2, žlutá – vyžaduje brzký zásah." },
      { en: "●3, blue – for the next round of maintenance.", cs: "●3, modrá – pro nejbližší údržbu." },
      {
        en: "Orange, striped or struck through – the crossing will not warn: it is switched out, opened in an emergency, or in a traffic pause.",
        cs: "Oranžová, šrafovaná nebo přeškrtnutá – přejezd nedá výstrahu: je vypnut z činnosti, nouzově otevřen nebo v dopravním klidu.",
      },
      { en: "Magenta – no data. The state is unknown.", cs: "Fialová – bez dat. Stav není znám." },
      {
        en: "⚑ – an open fault; ⚑Op while trains are ordered to run with caution.",
        cs: "⚑ – otevřená porucha; ⚑Op, dokud platí rozkaz k jízdě se zvýšenou opatrností.",
      },
      {
        en: "Track – grey is free, red occupied, green a train route and white a shunting route. A thin line is not monitored.",
        cs: "Kolej – šedá je volná, červená obsazená, zelená vlaková cesta a bílá posunová cesta. Tenká čára se nesleduje.",
      },
    ],
  },
  {
    title: { en: "Can I trust what I see?", cs: "Mohu zobrazení věřit?" },
    text: [
      {
        en: "While the clock at the top runs, the picture is live. If the server falls silent, the clock stops within three seconds and everything turns to “no data”.",
        cs: "Dokud nahoře běží hodiny, je zobrazení živé. Odmlčí-li se server, hodiny se do tří sekund zastaví a vše přejde do stavu „bez dat“.",
      },
      {
        en: "After the page is loaded, click in it once. Until then the browser plays no alarm.",
        cs: "Po načtení stránky do ní jednou klepněte. Do té doby prohlížeč žádný alarm nepřehraje.",
      },
      {
        en: "pzsdiag only watches. It controls nothing, and does not replace the interlocking's own indications.",
        cs: "pzsdiag pouze sleduje. Nic neovládá a nenahrazuje indikace zabezpečovacího zařízení.",
      },
    ],
  },
  {
    title: { en: "Words", cs: "Pojmy" },
    text: [
      {
        en: "Required warning – how long the lights must flash before a train reaches the road. It is the design's approach time tL, less the equipment's reaction time tr.",
        cs: "Požadovaná výstraha – jak dlouho musí světla blikat, než vlak dojede k vozovce. Je to přibližovací doba tL z projektu, zkrácená o dobu reakce zařízení tr.",
      },
      {
        en: "Margin – how much longer the warning was than required. A negative margin is a short warning.",
        cs: "Rezerva – o kolik byla výstraha delší, než je požadováno. Záporná rezerva znamená krátkou výstrahu.",
      },
      {
        en: "Undetermined – the data is missing or too coarse to decide. It does not mean that all was well.",
        cs: "Nelze určit – data chybějí nebo jsou k rozhodnutí příliš hrubá. Neznamená to, že bylo vše v pořádku.",
      },
      {
        en: "Unsafe design – a value in the crossing table is on the unsafe side of the calculation.",
        cs: "Nevyhovující projekt – některá hodnota v tabulce přejezdu je proti výpočtu na nebezpečné straně.",
      },
    ],
  },
];
